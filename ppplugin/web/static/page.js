// The server draws everything. This sends its forms, and brings the view up to date in place.
"use strict";

const tab = {};
let queue = Promise.resolve();
let pending = 0;
let isEnded = false;
let isArrowing = false;
let arrowedMenu = null;

const byId = (id) => document.getElementById(id);

// Makes a node like its fresh copy. What is unchanged keeps its focus, scrolling and typed text.
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const isLike = old.nodeType === Node.ELEMENT_NODE && old.nodeName === fresh.nodeName;
  if (!isLike || old.id !== fresh.id || old.matches("article, svg, style")) {
    old.replaceWith(fresh);
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  freshes.forEach((each, at) => (olds[at] ? update(olds[at], each) : old.append(each)));
  olds.slice(freshes.length).forEach((each) => each.remove());
}

async function refresh() {
  const answer = await fetch(location.href);
  if (!answer.ok) return tell(await answer.text());
  const fresh = new DOMParser().parseFromString(await answer.text(), "text/html");
  const focused = document.activeElement;
  update(byId("page"), fresh.getElementById("page"));
  document.title = fresh.title;
  if (!focused.isConnected) (byId(focused.id) ?? byId("content")).focus({ preventScroll: true });
  const headline = document.querySelector("h1").textContent;
  if (byId("said").textContent !== headline) byId("said").textContent = headline;
}

// Scrolls a wide table to its first fault.
function showFaults() {
  for (const table of document.querySelectorAll(".scroll:not(:focus-within)")) {
    const cell = table.querySelector(".remark.fault")?.parentElement;
    if (cell) table.scrollLeft = cell.offsetLeft + cell.offsetWidth - table.clientWidth;
  }
}

function tell(message) {
  byId("alert").textContent = message;
}

function end(message) {
  isEnded = true;
  byId("page").inert = true;
  tell(message);
}

// Requests go one after the other, so that an older view never replaces a newer one.
function inTurn(step) {
  queue = queue.then(step).catch(() => {
    if (!isEnded) tell("ppplugin does not answer. If it has ended, start it again.");
  });
  return queue;
}

function send(action, data, form) {
  const bytes = data.getAll("files").reduce((sum, file) => sum + file.size, 0);
  if (bytes > document.body.dataset.mostBytes) {
    form?.reset();
    return tell(document.body.dataset.tooLarge);
  }
  pending += 1;
  document.body.classList.add("busy");
  inTurn(async () => {
    const answer = await fetch(action, { method: "POST", body: data });
    tell(answer.ok ? "" : await answer.text());
    if (action === "quit") return end("ppplugin has ended. You can close this tab.");
    if (action === "drop" && answer.ok && !form && !byId("to-files").ariaCurrent) {
      return location.assign("./");
    }
    await refresh();
    showFaults();
  }).then(() => {
    pending -= 1;
    if (pending === 0) document.body.classList.remove("busy");
    if (pending === 0 || !form?.contains(document.activeElement)) form?.reset();
  });
}

async function askForNews() {
  if (isEnded) return;
  let isBusy = false;
  await inTurn(async () => {
    if (isEnded) return;
    const answer = await fetch("news", { method: "POST", body: new URLSearchParams(tab) });
    const news = await answer.json();
    isBusy = news.busy;
    if (isBusy || news.stamp !== byId("page").dataset.stamp) await refresh();
  });
  setTimeout(askForNews, isBusy ? 300 : 700);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  event.preventDefault();
  send(form.getAttribute("action"), new FormData(form, event.submitter), form);
});

// Arrow keys and letters change a closed menu at once. It is sent on Enter, or when it is left.
document.addEventListener("keydown", (event) => {
  isArrowing = event.target.matches("select") && !["Enter", "Tab"].includes(event.key);
  if (event.key === "Enter") sendArrowedMenu(event);
});
document.addEventListener("keyup", () => (isArrowing = false));
document.addEventListener("focusout", sendArrowedMenu);

function sendArrowedMenu(event) {
  if (event.target !== arrowedMenu) return;
  event.preventDefault();
  arrowedMenu = null;
  event.target.form.requestSubmit();
}

document.addEventListener("change", ({ target }) => {
  if (!target.form?.hasAttribute("data-auto")) return;
  arrowedMenu = isArrowing ? target : null;
  if (!arrowedMenu) target.form.requestSubmit();
});

document.addEventListener("dragover", (event) => {
  event.preventDefault();
  const zone = event.target.closest(".zone");
  for (const each of document.querySelectorAll(".zone")) each.classList.toggle("over", each === zone);
});

document.addEventListener("drop", (event) => {
  event.preventDefault();
  const zone = event.target.closest(".zone");
  zone?.classList.remove("over");
  const data = new FormData();
  data.set("kind", zone?.dataset.kind ?? "");
  for (const file of event.dataTransfer.files) data.append("files", file);
  if (data.has("files")) send("drop", data, zone);
});

addEventListener("pageshow", () => (tab.tab = crypto.randomUUID()));
addEventListener("pagehide", () => navigator.sendBeacon("leave", new URLSearchParams(tab)));
addEventListener("pageshow", askForNews, { once: true });
showFaults();
