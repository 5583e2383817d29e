// Show with each search result a whole paragraph, with its maths set. Sphinx would cut raw TeX.
"use strict";

document.addEventListener("readystatechange", () => {
  if (typeof Search === "undefined") return;
  Search.makeSearchSummary = (html, keywords, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const target = page.getElementById(decodeURIComponent(anchor.slice(1)));
    const summary = Object.assign(document.createElement("p"), { className: "context" });
    if (target?.id.startsWith("term-")) {
      const term = Object.assign(document.createElement("b"), { textContent: target.firstChild.data });
      summary.append(term, ": ", ...meaningOf(target).childNodes);
    } else {
      const paragraphs = [...(target ?? page).querySelectorAll("article p:not(.lesson-links)")];
      const matches = (p) => [...keywords].filter((k) => p.textContent.toLowerCase().includes(k));
      paragraphs.sort((a, b) => matches(b).length - matches(a).length);
      summary.append(...(paragraphs[0]?.childNodes ?? []));
    }
    // Their addresses hold only on their own page.
    summary.querySelectorAll("a").forEach((link) => link.replaceWith(...link.childNodes));
    setTimeout(() => MathJax.startup.promise.then(() => MathJax.typeset([summary])));
    return summary;
  };

  function meaningOf(term) {
    return term.tagName === "DD" ? term.querySelector("p") : meaningOf(term.nextElementSibling);
  }
}, { once: true });
