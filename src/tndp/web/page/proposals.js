// The search's panel: its progress, and then its proposals.

const TASKS = { headways: "Headways for the budget", near: "Changes near here", network: "A better network" };
const POLL_MILLISECONDS = 400;

// `app` has `call(method, query)` for the scenario's search, `take(search, numbers)` and `show(proposal)`.
function makeProposals(element, app) {
  let job, left = new Set(), timer, turn = 0;

  async function follow(method, query) {
    clearTimeout(timer);
    const mine = ++turn, found = await app.call(method, query);
    if (mine !== turn || found === undefined) return;
    if (found?.number !== job?.number) left = new Set();
    const began = method === "POST", ended = job?.running && !found?.running, focused = element.contains(document.activeElement);
    job = found;
    if (job?.running) timer = setTimeout(() => follow("GET"), POLL_MILLISECONDS);
    draw();
    if (began || (ended && focused)) element.querySelector("button")?.focus();
    if (began) element.parentNode.scrollTop = 0;
  }

  const statusOf = ({ status }, at) => ({ taken: "Taken", edited: "Edited since" })[status] ?? (left.has(at) ? "Left" : "");

  // The same elements stay while it runs, so that a click on Stop is not lost.
  const bar = html("progress", { "aria-label": "Progress" }), news = html("p", { role: "status" });
  const stop = button({ id: "stop", "data-key": "stop" }, () => follow("DELETE"), "Stop, and show the best so far");
  function progress() {
    if (job.share) bar.value = job.share;
    else bar.removeAttribute("value");
    news.textContent = job.stopped ? "Stopping…" : !job.share ? "Getting ready. The very first search takes a minute longer." : job.share >= 1 ? "Last touches…"
      : job.task === "near" ? "Trying changes…" : job.best === null ? "No plan within every limit yet."
        : `Best so far: ${percentChange(job.start, job.best)} on the average trip.`;
    return [bar, news, stop];
  }

  function item(proposal, at) {
    const status = statusOf(proposal, at), { name, text, minutes, needs } = proposal;
    const leave = () => {
      left.add(at);
      app.show();
      draw();
    };
    const worth = minutes === null ? "" : ` · average trip ${percentChange(job.minutes[0], job.minutes[0] + minutes)}`;
    return html("li", { class: status && status !== "Taken" ? "stale" : "" },
      button({ class: "link", title: "Show on the map", "data-key": `show ${at}` }, () => app.show(proposal), html("strong", {}, `Line ${name}`), `: ${text}`),
      html("p", { class: "small" }, capital(needsChange(...needs)) + worth),
      html("div", { class: "actions" }, ...(status && status !== "Left" ? [html("span", { class: "strong", tabindex: -1, "data-key": `take ${at}` }, status)] : [
        button({ "data-key": `take ${at}`, "aria-label": `Take the change to line ${name}` }, () => app.take(job.number, [at]), "Take"),
        status ? html("span", { tabindex: -1, "data-key": `leave ${at}` }, status) : button({ "data-key": `leave ${at}`, "aria-label": `Leave line ${name}` }, leave, "Leave"),
      ])));
  }

  function result() {
    const { proposals, message, minutes, needs } = job, open = proposals.map((_, at) => at).filter((at) => !statusOf(proposals[at], at));
    const all = open.length === proposals.length ? "Take all" : `Take the other ${open.length}`;
    return [
      ...(proposals.length ? [paragraph(`${counted(proposals.length, "change")}${proposals.length > 1 ? " together" : ""}: average trip `,
        html("strong", { class: toneOf(minutes[1] - minutes[0], 3) }, percentChange(...minutes)), `, ${needsChange(...needs)}.`)]
        : minutes ? [paragraph("It found nothing better.")] : []),
      ...(message ? [html("p", { id: "search-message", class: proposals.length ? "small" : "", tabindex: 0 }, message)] : []),
      html("div", { class: "actions" },
        ...(open.length ? [button({ class: "main", id: "take-all", "data-key": "end" }, () => app.take(job.number, open), all)] : []),
        button({ id: "close-search", "data-key": open.length ? "close" : "end" }, () => {
          app.show();
          follow("DELETE");
        }, "Close")),
      html("ul", { id: "proposals" }, ...proposals.map(item)),
    ];
  }

  function draw() {
    element.hidden = !job;
    for (const id of ["ask-headways", "ask-network", "ask-near"]) byId(id).disabled = Boolean(job?.running);
    if (!job) return element.replaceChildren();
    if (job.running && stop.isConnected) return progress();
    const scrolled = byId("proposals")?.scrollTop ?? 0;
    refill(element, [html("h2", {}, TASKS[job.task]), ...(job.running ? progress() : result())]);
    return byId("proposals")?.scrollTo(0, scrolled);
  }

  // An edit may take a proposal, or undo that.
  return { afterEdit: () => job && !job.running && follow("GET"), resume: () => follow("GET"), start: (task, node = 0) => follow("POST", { task, node }) };
}
