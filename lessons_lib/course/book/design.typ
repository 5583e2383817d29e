// The look of the book. manuscript.py calls these functions.
#let blue = rgb("#0072b2")
#let grey = luma(100)

// Shrink what is wider than its line.
#let fitted(body) = layout(room => {
  let width = measure(body).width
  if width <= room.width { body } else {
    scale(room.width / width * 100%, reflow: true, box(width: width, body))
  }
})

#let displayed(number, body) = block(width: 100%, grid(
  columns: (1fr, auto),
  column-gutter: 1em,
  align: (center + horizon, right + horizon),
  fitted(body), if number != "" [(#number)],
))

#let picture(file, alt) = image(file, alt: alt, width: 100%)

#let printed(words) = block(inset: (x: 6pt), text(fill: luma(50), raw(words)))

#let result(body) = {
  set text(size: 9.5pt, hyphenate: false)
  show table: set align(right)
  body
}

#let aside(body) = block(width: 100%, inset: (left: 8pt, y: 2pt), stroke: (left: 1.5pt + luma(200)), body)

#let part(title) = {
  pagebreak(weak: true)
  heading(level: 1, title)
}

// A question and its answer each give the other's page.
#let page-of(name) = link(label(name), context [page #counter(page).at(label(name)).first()])

#let to-answer(key) = block(above: 0.6em, width: 100%, align(right, text(size: 8.5pt, fill: grey)[
  #metadata(none)#label("question-" + key)Answer on #page-of("answer-" + key)
]))

#let answer(key, name) = block(above: 1.3em, below: 0.6em, sticky: true)[
  #metadata(none)#label("answer-" + key)#text(fill: blue, strong(name)) #h(0.5em) #text(
    size: 8.5pt, fill: grey, page-of("question-" + key))
]

#let book(title, body) = {
  set document(title: title)
  set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true)
  show raw: set text(font: ("DejaVu Sans Mono", "New Computer Modern Math"))
  show raw.where(block: true): set text(size: 7.4pt)
  show raw.where(block: true): it => block(width: 100%, fill: luma(245), inset: 6pt, it)
  show link: set text(fill: blue)
  show heading: set text(fill: blue, hyphenate: false)
  show heading: set par(justify: false)
  show heading.where(level: 1): it => page(header: none, align(horizon, text(size: 26pt, it.body)))
  show heading.where(level: 2): it => pagebreak(weak: true) + block(below: 1.2em, text(size: 19pt, it.body))
  show heading.where(level: 3): set text(size: 13.5pt)
  show heading.where(level: 3): set block(above: 1.6em, below: 0.9em)
  show heading.where(level: 4): set text(size: 11pt)
  show heading.where(level: 4): set block(above: 1.4em, below: 0.8em)
  show figure: set block(breakable: true)
  set table(inset: (x: 5pt, y: 3.5pt), stroke: (_, y) => (bottom: 0.4pt + luma(200)))
  show table: set par(justify: false)
  show table: set text(size: 0.92em)
  show table: set align(left)
  show outline.entry.where(level: 1): it => block(above: 1.2em, strong(it))

  set page(paper: "a4", margin: (x: 22mm, y: 25mm))
  page(align(horizon)[
    #text(size: 32pt, fill: blue, title)

    This book is made from a course of Jupyter notebooks. There you can run the code, have your
    answers checked, and move the explorers, of which a page can show only a still.

    #text(size: 9pt)[The lessons and the code are under the MIT licence. The data keep their
      publishers' terms: see `data/README.md` in the course.]
  ])
  set page(numbering: "1", header: context {
    let opens-here = query(heading.where(level: 2)).any(it => it.location().page() == here().page())
    let earlier = query(heading.where(level: 2).before(here()))
    if earlier != () and not opens-here { text(size: 9pt, fill: grey, earlier.last().body) }
  })
  text(size: 19pt, fill: blue, strong[Contents])
  outline(title: none, depth: 2)
  body
}
