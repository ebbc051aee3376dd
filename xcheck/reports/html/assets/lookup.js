// The student look-up. Names only ever enter the page as text nodes.
for (const lookup of document.querySelectorAll(".lookup")) {
  const { allocated, first, courses, students } = JSON.parse(lookup.querySelector("script").text);
  const [input, matches, card] = ["input", ".matches", ".card"].map((selector) =>
    lookup.querySelector(selector),
  );
  const MOST_MATCHES = 8;

  const element = (tag, ...children) => {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  };
  const row = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, cell)));
  const table = (caption, entries) => {
    const rows = entries.map(([course, utility]) => {
      const [name, when, left] = courses[course];
      return row("td", [name, when, utility, left]);
    });
    const head = row("th", ["Course", "Meets", "Utility", allocated ? "Seats left" : "Seats"]);
    const body = rows.length ? [head, ...rows] : [row("td", ["Nothing"])];
    return element("table", element("caption", caption), ...body);
  };

  const show = ([name, cap, own, ideal, held, wishes]) => {
    const standing = `, own utility ${own}${ideal === null ? "" : ` of a best possible ${ideal}`}`;
    const tables = allocated
      ? element("div", table("Holds", held), table("Most valued of the rest", wishes))
      : element("div", table("Most valued", wishes));
    tables.className = "pair";
    const heading = element("b", element("bdi", name));
    card.replaceChildren(element("p", heading, `: cap ${cap}${allocated ? standing : ""}`), tables);
  };

  input.addEventListener("input", () => {
    const typed = input.value.trim();
    const found = students.filter(([name]) => name.toLowerCase().includes(typed.toLowerCase()));
    const buttons = found.slice(0, MOST_MATCHES).map((student) => {
      const button = element("button", student[0]);
      button.addEventListener("click", () => show(student));
      return button;
    });
    const more = found.length > MOST_MATCHES ? `and ${found.length - MOST_MATCHES} more` : "";
    matches.replaceChildren(...(typed && found.length > 1 ? [...buttons, more] : []));
    if (!typed) show(students[first]);
    else if (found.length) show(found.find(([name]) => name === typed) ?? found[0]);
    else card.replaceChildren(element("p", "No student has such an id."));
  });
  show(students[first]);
}
