// Every step is already in the page. This only chooses which one is shown.
for (const stepper of document.querySelectorAll(".stepper")) {
  const frames = [...stepper.querySelectorAll(".frame")];
  const [list, slider, back, next, counter] = [".offers", "input", ".back", ".next", "output"].map(
    (selector) => stepper.querySelector(selector),
  );
  const last = frames.length - 1;
  let current = 0;

  const show = (step) => {
    frames[current].hidden = true;
    list.children[current].removeAttribute("aria-current");
    current = Math.max(0, Math.min(last, step));
    const item = list.children[current];
    frames[current].hidden = false;
    item.setAttribute("aria-current", "step");
    list.scrollTop = item.offsetTop - list.clientHeight / 2;
    slider.value = current;
    counter.textContent = current ? `Offer ${current} of ${last}` : "Start";
    // A disabled button would keep the focus and swallow the arrow keys.
    if (document.activeElement === (current === 0 ? back : current === last ? next : null)) {
      stepper.focus({ preventScroll: true });
    }
    back.disabled = current === 0;
    next.disabled = current === last;
  };

  back.addEventListener("click", () => show(current - 1));
  next.addEventListener("click", () => show(current + 1));
  slider.addEventListener("input", () => show(Number(slider.value)));
  [...list.children].forEach((item, step) => item.addEventListener("click", () => show(step)));
  stepper.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && event.target !== slider) show(current + move);
  });
  show(0);
}
