// Talking to the server.

const byId = (id) => document.getElementById(id);

// Throws an error with the server's words and its `status`.
async function request(method, path, { query = {}, body, raw = false } = {}) {
  const sent = body === undefined ? {} : { body: JSON.stringify(body), headers: { "content-type": "application/json" } };
  const response = await fetch(`/api/${path}?${new URLSearchParams(query)}`, { method, ...sent }).catch(() => {
    throw new Error("The editor does not answer. Start tndp serve again: every edit up to now is saved.");
  });
  if (response.ok) return raw ? response : response.json();
  const { error } = await response.json().catch(() => ({ error: "Something went wrong. The terminal says what." }));
  throw Object.assign(new Error(capital(error)), { status: response.status });
}

// Calls `work` for one wish at a time. Of those that come meanwhile, only the last is kept.
function newestOnly(work) {
  let waiting, busy = false;
  return async (...wish) => {
    waiting = wish;
    if (busy) return;
    for (busy = true; waiting;) {
      const next = waiting;
      waiting = undefined;
      await work(...next).catch(reportError);
    }
    busy = false;
  };
}

// Runs jobs in their order. One replaces the last in line if both have the same `topic`.
function makeQueue(onChange) {
  const waiting = [];
  let busy = false;
  async function add(job, topic) {
    if (topic && waiting.at(-1)?.topic === topic) waiting.pop();
    waiting.push({ job, topic });
    if (busy) return;
    onChange(busy = true);
    while (waiting.length) await waiting.shift().job().catch(reportError);
    onChange(busy = false);
  }
  return { add, get busy() { return busy; }, get empty() { return !waiting.length; } };
}
