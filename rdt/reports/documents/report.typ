#let doc = json("document.json")
#let (ink, grey, rule) = (rgb("1f2933"), rgb("616e7c"), rgb("d9dee3"))
#let tones = (good: rgb("2e7d4f"), bad: rgb("b3372f"), open: rgb("96600a"), plain: rgb("1f5f99"))

#set document(title: doc.title)
#set text(font: json("fonts.json"), size: 8.8pt, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.62em, spacing: 1em)
#set page(
  paper: "a4",
  flipped: doc.landscape,
  margin: (x: 20mm, top: 20mm, bottom: 22mm),
  footer: context text(7.5pt, grey, grid(
    columns: (1fr, auto),
    gutter: 2em,
    [#doc.title #h(1em) #text(tones.bad, weight: "bold", doc.flag)],
    [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
#show heading: set block(above: 1.7em, below: 0.9em)
#show heading: set text(11pt, tones.plain)
#show regex("\\b[0-9a-f]{64}\\b"): set text(font: "DejaVu Sans Mono", size: 7.8pt)

// A word breaks only if it is wider than its column.
#let fit(words) = if words.contains(regex("\\S{7}")) {
  layout(room => for piece in words.matches(regex("\\S+|\\s+")) {
    let word = piece.text
    if measure(word).width > room.width { word.clusters().map(box).join() } else { word }
  })
} else { words }

// Each column has room for its heading's words and for short cells. The rest goes mostly to those that would wrap.
#let widths(it, room) = {
  let needs = it.headings.enumerate().map(((place, heading)) => {
    let longest = it.rows.map(row => row.at(place)).sorted(key: each => -each.len())
    let whole = calc.max(..longest.slice(0, calc.min(9, longest.len())).map(each => measure(each).width))
    let least = calc.max(calc.min(whole, 52pt), ..heading.split().map(word => measure(strong(word)).width))
    (least + 9pt, 1 + calc.pow(calc.clamp((whole - least).pt(), 0, 400), 0.7))
  })
  let (least, wish) = (needs.map(array.first).sum(), needs.map(array.last).sum())
  needs.map(((own, more)) => (own + calc.max(room - least, 0pt) * more / wish).pt() * 1fr)
}

#let panel(color, body) = block(width: 100%, inset: 10pt, fill: color.lighten(92%), stroke: (left: 3pt + color), body)
#let ruled = table.with(stroke: (_, y) => (bottom: 0.4pt + rule), inset: (x: 4pt, y: 4.2pt))

#block(below: 0.9em, text(17pt, weight: "bold", fit(doc.title)))
#block(below: 1.6em, text(grey, fit(doc.subtitle)))
#for alert in doc.alerts {
  block(width: 100%, inset: 10pt, fill: tones.bad, text(10pt, white, weight: "bold", fit(alert)))
}
#panel(tones.at(doc.tone), {
  if doc.label != "" { block(below: 0.9em, text(13pt, tones.at(doc.tone), weight: "bold", doc.label)) }
  text(11pt, fit(doc.answer))
})

#for section in doc.sections {
  heading(section.heading)
  for (place, it) in section.blocks.enumerate() {
    if it.kind == "paragraph" {
      block(sticky: place + 1 < section.blocks.len() and it.text.len() < 200, fit(it.text))
    } else if it.kind == "facts" {
      ruled(columns: (38mm, 1fr), ..it.rows.map(((label, value)) => (text(grey, fit(label)), fit(value))).flatten())
    } else if it.kind == "table" {
      set text(if it.headings.len() > 7 { 7.3pt } else { 8pt })
      layout(room => ruled(
        columns: widths(it, room.width),
        fill: (_, y) => if y == 0 { rgb("eef2f6") },
        table.header(..it.headings.map(each => strong(fit(each)))),
        ..it.rows.flatten().map(fit),
      ))
    } else if it.kind == "cautions" {
      panel(tones.open, list(spacing: 0.9em, ..it.lines.map(fit)))
    } else {
      block(breakable: false, above: 1.5em, below: 1.5em, {
        block(below: 0.6em, strong(it.title))
        image(it.source, width: 100%, alt: it.title)
        block(above: 0.5em, text(7.8pt, grey, it.caption))
      })
    }
  }
}
