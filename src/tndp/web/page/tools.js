// Small tools around the map: notices, asking for a name, downloads, and the second map.

let noticeTimer;
// An error stays until the next edit. Other news fades by itself.
function notify(text, { error = false, stays = error } = {}) {
  clearTimeout(noticeTimer);
  Object.assign(byId("notice"), { hidden: !text, className: error ? "error" : "" });
  byId("notice-text").textContent = text;
  if (!stays) noticeTimer = setTimeout(() => { byId("notice").hidden = true; }, 8000);
}
const complain = (error) => notify(error.message, { error: true });

function fillChoices(select, choices, chosen) {
  select.replaceChildren(...choices.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen;
}

// Gives the `name`, and with `copies` to choose from the one it is a copy `of`; or nothing, if the planner cancels.
function askName(title, name, copies, chosen) {
  const dialog = byId("naming");
  byId("naming-title").textContent = title;
  byId("name").value = name;
  byId("copying").hidden = !copies;
  fillChoices(byId("copy"), copies ?? [], chosen);
  dialog.returnValue = "";
  dialog.showModal();
  byId("name").select();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    resolve(dialog.returnValue ? { name: byId("name").value, of: byId("copy").value } : undefined);
  }, { once: true }));
}

function download(blob, name) {
  const address = URL.createObjectURL(blob);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

// Each of the two Leaflet maps goes where the other is moved.
function keepInStep(one, other) {
  let following = false;
  for (const [leader, follower] of [[one, other], [other, one]]) {
    leader.on("moveend", () => {
      if (following) return;
      following = true;
      follower.setView(leader.getCenter(), leader.getZoom(), { animate: false });
      following = false;
    });
  }
}
