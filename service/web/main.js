import { catalogLoaded } from "./catalog.js";
import { byId } from "./dom.js";
import { showStartingPoints } from "./draft/start.js";
import { closeJob, openJob } from "./job/view.js";
import { refreshJobs } from "./job-list.js";

function route() {
  const id = /^#([0-9a-f]+)$/.exec(location.hash)?.[1];
  byId("draft").hidden = Boolean(id);
  byId("job").hidden = !id;
  closeJob();
  if (id) openJob(id);
  const draftIsReady = !id && !byId("settings").hidden;
  (draftIsReady ? byId("solve") : document.querySelector("section:not([hidden]) h1")).focus();
  refreshJobs();
}

addEventListener("hashchange", route);
route();
catalogLoaded.then(showStartingPoints);
