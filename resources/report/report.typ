// Lays out every report. The content arrives as data (see gkt_desktop/report/blocks.py) and is never evaluated.
#let report = json("report.json")
#let point = report.scale * 1pt
#let margin = if report.scale < 0.85 { 15mm } else { 20mm }
#let words = (
  digits: "0123456789",
  number: "Page {page} of {pages}",
  report: "Report",
  signature: "{capacity}: signature and date",
  ..report.words,
)
#let figures(number) = str(number).clusters().map(digit => words.digits.clusters().at(int(digit))).join()
#let ink = rgb("#1b1e23")
#let muted = rgb("#575e6b")
#let accent = rgb("#1f3a5f")
#let hairline = 0.4pt + rgb("#cfd3d9")

#let starts-right-to-left = regex("^[^\p{L}\u{2068}]*[\p{Arabic}\p{Hebrew}\p{Syriac}\p{Thaana}\p{Nko}]")
#let very-long-word = regex("\S{22,}")

// A word too long for its cell may break anywhere.
#let breakable(string) = {
  let done = 0
  for word in string.matches(very-long-word) {
    [#string.slice(done, word.start)]
    word.text.clusters().chunks(4).map(letters => [#letters.join()]).join(box())
    done = word.end
  }
  [#string.slice(done)]
}

#let starts-left-to-right = regex("^[^\p{L}\u{2066}\u{2068}]*\p{Latin}")

#let plain(string) = if report.rtl and string.match(starts-left-to-right) != none {
  breakable("\u{2066}" + string + "\u{2069}")
} else if report.rtl or string.match(starts-right-to-left) == none {
  breakable(string)
} else if string.len() < 600 {
  box({
    set text(dir: rtl)
    set align(right)
    breakable(string)
  })
} else {
  block(width: 100%, {
    set text(dir: rtl)
    set align(right)
    breakable(string)
  })
}

#let shortened(string, most) = {
  let letters = string.replace("\n", " ").clusters()
  if letters.len() > most { letters.slice(0, most - 1).join() + "…" } else { letters.join(default: "") }
}

#let source(name) = if name.ends-with(".svg") { name } else { bytes(json(name)) }

#let edge(stroke) = if report.rtl { (right: stroke) } else { (left: stroke) }

#let column-width(word) = if word in ("l", "r") { auto } else { float(word) * 1fr }

#let draw(part) = {
  if type(part) == str { return plain(part) }
  if type(part) == array { return part.map(draw).join(default: []) }
  let kind = part.kind
  if kind == "styled" {
    set text(weight: "bold") if part.bold
    set text(fill: rgb(part.colour)) if part.colour != none
    set text(font: ("DejaVu Sans Mono", ..report.fonts), size: 0.78em) if part.mono
    if part.mono and part.text.len() <= 64 { part.text } else { plain(part.text) }
  } else if kind == "heading" {
    heading(level: part.level, plain(part.text))
  } else if kind == "paragraph" {
    set text(size: 9 * point, fill: muted) if part.small
    block(width: 100%, draw(part.body))
  } else if kind == "lead-in" {
    block(sticky: true, text(size: 9 * point, fill: muted, plain(part.text)))
  } else if kind == "bullets" {
    set text(size: 9 * point) if part.small
    list(..part.points.map(draw))
  } else if kind == "facts" {
    grid(
      columns: (36mm * report.scale, 1fr),
      column-gutter: 3mm,
      row-gutter: 0.62em,
      ..part.rows.map(((name, value)) => (text(fill: muted, plain(name)), draw(value))).flatten(),
    )
  } else if kind == "table" {
    set text(size: if part.small { 8.5 * point } else { 9.5 * point }, number-width: "tabular")
    set par(leading: 0.45em)
    table(
      columns: part.columns.map(column-width),
      align: part.columns.map(word => if word == "r" { end } else { start }),
      inset: (x: 4pt, y: if part.small { 3pt } else { 3.8pt }),
      stroke: (_, y) => (bottom: if y == 0 { 0.6pt + ink } else { hairline }),
      table.header(..part.headings.map(name => text(weight: "bold", plain(name)))),
      ..part.rows.map(row => {
        let short = json.encode(row, pretty: false).len() < 1200
        row.map(cell => table.cell(breakable: not short, draw(cell)))
      }).flatten(),
    )
  } else if kind == "figure" {
    block(breakable: false, width: 100%, {
      image(source(part.image), width: 100%, alt: if part.caption == "" { "Figure" } else { part.caption })
      if part.caption != "" { block(above: 0.5em, text(size: 9 * point, fill: muted, plain(part.caption))) }
    })
  } else if kind == "picture" {
    let size = (height: part.height * 1mm, width: 1.5 * part.height * 1mm)
    box(baseline: 30%, image(source(part.image), ..size, fit: "contain"))
  } else if kind == "bar" {
    box(width: 100%, height: 0.65em, {
      let length = calc.abs(part.end - part.zero) * 100%
      place(dx: calc.min(part.zero, part.end) * 100%, rect(width: length, height: 100%, fill: rgb(part.colour)))
      place(dx: part.zero * 100%, dy: -2pt, line(angle: 90deg, length: 0.65em + 4pt, stroke: 0.4pt + ink))
    })
  } else if kind == "banner" {
    let colour = rgb(part.colour)
    block(width: 100%, inset: (x: 12pt, y: 11 * point), fill: colour.lighten(93%), stroke: edge(3pt + colour), {
      block(below: 0.8em, text(size: 18 * point, weight: "bold", fill: colour, plain(part.title)))
      text(size: 12.5 * point, plain(part.text))
    })
  } else if kind == "note" {
    let colour = rgb(part.colour)
    block(width: 100%, inset: 7pt, fill: colour.lighten(93%), stroke: edge(1.5pt + colour), draw(part.body))
  } else if kind == "together" {
    context {
      let body = draw(part.blocks)
      block(width: 100%, above: 1.4em, breakable: measure(body, width: 170mm).height > 190mm, body)
    }
  } else if kind == "one-page" {
    layout(room => {
      let body = draw(part.blocks)
      let height = page.height - margin - here().position().y
      let fits(factor) = measure(body, width: room.width / factor).height * factor < height
      let factor = (1, 0.96, 0.92, 0.88, 0.84, 0.8).find(fits)
      if factor in (none, 1) { body } else {
        scale(factor * 100%, reflow: true, box(width: room.width / factor, body))
      }
    })
  } else if kind == "beside" {
    grid(columns: (1fr, 1fr), column-gutter: 5mm, draw(part.left), draw(part.right))
  } else if kind == "signatures" {
    block(breakable: false, above: 15mm * report.scale, grid(
      columns: part.signers.map(_ => 1fr),
      column-gutter: 12mm,
      ..part.signers.map(((capacity, name)) => block(width: 100%, stroke: (top: 0.5pt + ink), inset: (top: 4pt), {
        text(size: 9 * point, fill: muted, words.signature.replace("{capacity}", capacity))
        linebreak()
        plain(name)
      })),
    ))
  } else {
    panic("unknown block", kind)
  }
}

#set document(title: report.title, author: report.software)
#set text(font: report.fonts, size: 10.5 * point, fill: ink, lang: report.language.split("_").first(), ligatures: false)
#set text(dir: if report.rtl { rtl } else { ltr })
// DejaVu Sans is large for its size.
#show regex("\p{Arabic}[\p{Arabic}\p{Mn}\u{200c}\u{200d}\u{0640}]*"): set text(font: report.fonts.slice(1), size: 0.9em)
#set par(leading: 0.55em, spacing: 0.85em)
#set list(indent: 2pt, spacing: 0.65em)
#show heading: set text(fill: accent)
#show heading.where(level: 1): it => pagebreak(weak: true) + block(below: 0.8em, text(size: 16 * point, it.body))
#show heading.where(level: 2): set text(size: 12 * point)
#show heading.where(level: 2): set block(above: 1.3em, below: 0.7em)
#show heading.where(level: 3): set text(size: 10.5 * point, fill: ink)
#set page(
  paper: if report.paper == "letter" { "us-letter" } else { "a4" },
  margin: margin,
  header: context {
    set text(size: 8.5pt, fill: muted)
    grid(
      columns: (1fr, auto),
      column-gutter: 4mm,
      if here().page() > 1 { plain(shortened(if report.subtitle == "" { report.title } else { report.subtitle }, 70)) },
      text(weight: "bold", fill: rgb("#8a6100"), report.notice),
    )
  },
  footer: context {
    set text(size: 8.5pt, fill: muted)
    if report.report_id != "" [#words.report #box(text(dir: ltr, report.report_id)) · ]
    box(text(dir: ltr, report.software))
    h(1fr)
    words.number.replace("{page}", figures(here().page())).replace("{pages}", figures(counter(page).final().first()))
  },
)

#block(width: 100%, stroke: (bottom: 0.8pt + accent), inset: (bottom: 8pt), below: 1.1em, grid(
  columns: (1fr, auto),
  column-gutter: 6mm,
  align: horizon,
  {
    if report.laboratory != "" { block(below: 0.9em, text(fill: muted, plain(report.laboratory))) }
    block(text(size: 20 * point, weight: "bold", fill: accent, plain(report.title)))
    if report.subtitle != "" { block(above: 0.8em, text(size: 11.5 * point, plain(shortened(report.subtitle, 110)))) }
  },
  if report.logo != none {
    context {
      let natural = measure(image(source(report.logo)))
      image(source(report.logo), width: calc.min(45mm, 17mm * (natural.width / natural.height)), alt: "Logo")
    }
  },
))
#draw(report.blocks)
