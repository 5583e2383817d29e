// Put controls on an explorer's still. Each position of them is a picture that was drawn beforehand.
"use strict";

// On the site its script follows the explorer's cell and a note. In a deck it is on the slide.
function showExplorer({ name, paces, controls, words }) {
  const script = document.currentScript;
  const slide = script.closest(".slides > section");
  const note = slide ? slide.querySelector(".explorer-note") : script.previousElementSibling;
  const picture = (slide ?? note.previousElementSibling).querySelector("figure img, .cell_output img");
  const caption = slide ? slide.querySelector(".explorer-caption") : script.nextElementSibling;
  const address = (places) => new URL(`${places.join("-")}.webp`, script.src).href;
  const places = controls.map((control) => control.start);

  const panel = make("div", { className: "explorer-controls", role: "group", ariaLabel: name });
  const trouble = make("p", { className: "explorer-trouble", role: "alert" });
  const movers = controls.map(addControl);
  picture.closest("figure, .cell_output").classList.add("explorer");
  picture.before(panel, trouble, ...(paces ? [caption] : []));
  note.textContent =
    "These controls move between stops that were drawn beforehand. " +
    "In JupyterLab, the explorer draws whatever you ask for.";
  if (paces) addPlayer();

  // Nothing is fetched until the reader comes near.
  new IntersectionObserver((entries, observer) => {
    if (entries.some((entry) => entry.isIntersecting)) observer.disconnect(), show();
  }, { rootMargin: "400px" }).observe(panel);

  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  function fetchFrame(at) {
    return Object.assign(new Image(), { src: address(at) });
  }

  // The old frame stays until the new one is in, and a frame that is overtaken is dropped.
  function show() {
    const frame = fetchFrame(places);
    const isWanted = () => frame.src === address(places);
    frame.onerror = () => {
      if (isWanted()) trouble.textContent = "This frame did not load: the picture is an older one.";
    };
    frame.onload = () => {
      if (!isWanted()) return;
      const settings = controls.map((c, i) => `${c.label} ${c.texts[places[i]]}`).join(", ");
      const said = words[places.join("-")];
      Object.assign(picture, { src: frame.src, alt: `At ${settings}. ${said.alt}` });
      if (paces) caption.innerHTML = said.caption;
      trouble.textContent = "";
      controls.forEach((control, i) => {
        const next = places.map((place, k) => place + (k === i));
        if (next[i] < control.texts.length) fetchFrame(next);
      });
    };
  }

  // Returns a function that moves the control.
  function addControl({ label, kind, texts, start }, i) {
    const isMenu = kind === "menu";
    const input = isMenu
      ? make("select", {}, ...texts.map((text, place) => new Option(text, place)))
      : make("input", { type: "range", min: 0, max: texts.length - 1 });
    const readout = make("span", { className: "explorer-readout", ariaHidden: "true" });
    const move = (place) => {
      input.value = places[i] = Math.min(Math.max(place, 0), texts.length - 1);
      if (!isMenu) readout.textContent = input.ariaValueText = texts[places[i]];
    };
    input.autocomplete = "off"; // or "back" in the browser would move it without its picture
    input.addEventListener("input", () => (move(Number(input.value)), show()));
    move(start);
    if (texts.length > 1) {
      panel.append(make("label", {}, make("span", {}, label), input, ...(isMenu ? [] : [readout])));
    }
    return move;
  }

  // A step-through's first control is its step.
  function addPlayer() {
    const last = controls[0].texts.length - 1;
    const choices = Object.entries(paces).map(([text, wait]) => new Option(text, wait));
    const pace = make("select", { ariaLabel: "pace" }, ...choices);
    const button = (text, onclick) => make("button", { type: "button", onclick }, text);
    const go = (step) => (movers[0](step), show());
    let timer = null;
    const pause = () => (clearTimeout(timer), (timer = null), (play.textContent = "play"));
    const advance = () => {
      go(places[0] < last ? places[0] + 1 : 0);
      if (places[0] === last) return pause();
      play.textContent = "pause";
      timer = setTimeout(advance, Number(pace.value));
    };
    const play = button("play", () => (timer === null ? advance() : pause()));
    const back = button("back", () => (pause(), go(places[0] - 1)));
    const next = button("next", () => (pause(), go(places[0] + 1)));
    pace.selectedIndex = 1;
    panel.prepend(make("div", { className: "explorer-player" }, play, back, next, pace));
  }
}
