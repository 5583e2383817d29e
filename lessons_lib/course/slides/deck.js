// Set the maths, shrink whatever is too large for its slide, and start reveal.js.
"use strict";

function shrinkToFit(slide) {
  const room = slide.querySelector(".room");
  const body = room.querySelector(".body");
  const sticksOut = () =>
    body.scrollHeight > room.clientHeight + 3 ||
    [body, ...body.querySelectorAll("pre")].some((it) => it.scrollWidth > room.clientWidth);
  for (let size = 100; size > 20 && sticksOut(); size -= 4) body.style.fontSize = `${size - 4}%`;
}

// After a click on a control, the arrow keys should turn the slide again.
for (const kind of ["pointerup", "change"]) {
  document.addEventListener(kind, ({ target }) => {
    if (target.matches(kind === "change" ? "select" : "input, button")) target.blur();
  });
}

window.MathJax = {
  svg: { fontCache: "local" }, // each formula holds its own glyphs, for the speaker's window
  options: { enableMenu: false },
  startup: {
    // reveal.js hides the slides that are not on show, and what is hidden cannot be measured.
    async pageReady() {
      document.body.classList.add("measuring");
      await MathJax.startup.defaultPageReady();
      // The speaker's window lacks the styles that hide this copy, which is for screen readers.
      document.querySelectorAll(".notes mjx-assistive-mml").forEach((copy) => copy.remove());
      document.querySelectorAll(".slides > section").forEach(shrinkToFit);
      document.body.classList.remove("measuring");
      await Reveal.initialize({
        width: 1280,
        height: 720,
        center: false,
        controls: false,
        display: "flex",
        hash: true,
        slideNumber: "c/t",
        transition: "none",
        plugins: [RevealNotes],
      });
    },
  },
};
