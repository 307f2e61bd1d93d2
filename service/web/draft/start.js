// The ways to start a job other than a file: an example, a template to fill in, and a clean slate.
import { get, tableButtons } from "../api.js";
import { typeNamed } from "../catalog.js";
import { button, byId, element, fill, notes } from "../dom.js";
import { clearDraft, editDraft } from "./settings.js";
import { forgetFile } from "./upload.js";

const report = (error) => fill(byId("start-notes"), notes("error", [error.message]));

export function showStartingPoints({ types, examples }) {
  for (const { name, title } of types.filter((type) => type.has_template)) {
    byId("templates").append(
      element("span", {}, title, " ", tableButtons(`${title} template`, `templates/${name}`, {}, report, "link")),
    );
  }
  for (const { id, name, problem_type: type } of examples) {
    const kind = element("span", { className: "quiet" }, typeNamed(type).title);
    byId("examples").append(
      button([name, kind], () => get(`examples/${id}`).then(startFrom, report), { title: typeNamed(type).summary }),
    );
  }
}

export function startFrom(request) {
  forgetFile();
  editDraft(request);
  location.hash = "";
}

for (const link of document.querySelectorAll("a[href='#']")) {
  link.onclick = () => {
    forgetFile();
    clearDraft();
  };
}
