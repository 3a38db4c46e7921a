// A long table: sorted by any column, and short until the reader asks for more.
// A column has a `title`, a `cell(row)`, and `sorts`: a function that gives the key, under the label of its button.

const FIRST_ROWS = 12, MORE_ROWS = 500;

const textColumn = (title, key, cell = key) => ({ title, cell, sorts: { [title]: key }, kind: "text" });
const numberColumn = (title, key, format) =>
  ({ title, cell: (row) => (key(row) === null ? "–" : format(key(row))), sorts: { [title]: key } });
function pairColumn(title, name, format) {
  const before = (row) => row[`${name}_before`], after = (row) => row[`${name}_after`];
  const cell = (row) => (before(row) === null && after(row) === null ? "–" : beforeAndAfter(row, name, format));
  const change = (row) => (before(row) === null || after(row) === null ? null : after(row) - before(row));
  return { title, cell, sorts: { after, change }, pair: true };
}

// `about` stands above the table, with `order` until the reader sorts it. `file` names where all the rows are.
function addListing(element, { title, about, order, file, rows, columns }) {
  let count = FIRST_ROWS, sorted, descending;
  const note = html("p", { class: "small" }), body = html("tbody", {});
  const more = button({ class: "more" }, () => {
    const next = count;
    count += MORE_ROWS;
    show();
    body.rows[next].querySelector("button").focus();
  });

  function sortBy(column, label, pressed) {
    const key = column.sorts[label], text = column.kind === "text";
    descending = key === sorted ? !descending : !text;
    sorted = key;
    // A row with no figure goes last, either way.
    const compare = (a, b) => (a === null) - (b === null) || (descending ? -1 : 1) * (text ? collator.compare(a, b) : a - b);
    rows.sort((a, b) => compare(key(a), key(b)));
    for (const each of element.querySelectorAll("[aria-sort]")) each.removeAttribute("aria-sort");
    element.querySelector(".sorted")?.classList.remove("sorted");
    pressed.classList.add("sorted");
    pressed.closest("th").setAttribute("aria-sort", descending ? "descending" : "ascending");
    const direction = text ? "" : `, ${descending ? "highest" : "lowest"} first`;
    order = `Sorted by ${column.title.toLowerCase()}${column.pair ? ` (${label})` : ""}${direction}.`;
    show();
  }

  function show() {
    const left = rows.length - count;
    const cell = (row) => (column) => html("td", { class: column.kind ?? "", "data-title": column.title }, column.cell(row));
    body.replaceChildren(...rows.slice(0, count).map((row) => html("tr", {}, ...columns.map(cell(row)))));
    note.textContent = `${about} ${order} Pairs are before → after.`
      + (left > 0 ? ` Here are ${number(count)} of ${number(rows.length)}; ${file} has them all.` : "");
    Object.assign(more, { hidden: left <= 0, textContent: left > MORE_ROWS ? `Show ${MORE_ROWS} more` : "Show all" });
  }

  const head = columns.map((column) => {
    const buttons = Object.keys(column.sorts).map((label) => button(
      { "aria-label": `Sort by ${column.title}${column.pair ? `, ${label}` : ""}` }, ({ currentTarget }) => sortBy(column, label, currentTarget), label,
    ));
    return html("th", { scope: "col", class: column.kind ?? "" }, ...(column.pair ? [column.title, html("span", { class: "sorts" }, html("span", {}, "sort:"), ...buttons)] : buttons));
  });
  if (!rows.length) return element.replaceChildren();
  show();
  element.replaceChildren(html("h2", {}, title), note, html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, ...head)), body)), more);
}
