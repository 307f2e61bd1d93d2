// The service's refusals, each beside the field that caused it or else with its place in words.
import { element, notes } from "./dom.js";
import { placeInWords } from "./pointers.js";

const MOST_SHOWN = 50;

// A field's name is its pointer. Pointers that name no field are looked up in `request`, if there is one.
export function showFaults(form, rest, error, request) {
  for (const old of form.querySelectorAll(".error")) old.remove();
  const fields = [...form.querySelectorAll("[name^='/']")];
  for (const field of fields) field.ariaInvalid = null;
  rest.replaceChildren();
  const faults = error?.faults ?? (error ? [{ pointer: "", message: error.message }] : []);
  for (const { pointer, message } of faults.slice(0, MOST_SHOWN)) {
    const field = fields.find((each) => `${pointer}/`.startsWith(`${each.name}/`));
    const place = !field && request && placeInWords(request, pointer);
    const note = element(
      "p",
      { className: "error", role: "alert" },
      place && element("strong", {}, `${place}: `),
      message,
    );
    if (field) field.ariaInvalid = "true";
    (field ? (field.closest(".field, td") ?? field) : rest).append(note);
  }
  rest.append(...notes("error", [faults.length > MOST_SHOWN && `There are ${faults.length - MOST_SHOWN} more.`]));
  const first = form.querySelector("input[aria-invalid], select[aria-invalid]");
  first?.closest("details")?.setAttribute("open", "");
  first?.focus();
}
