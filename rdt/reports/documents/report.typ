#let doc = json("document.json")
#let head = doc.control
#let (ink, grey, rule) = (rgb("1f2933"), rgb("56626f"), rgb("d9dee3"))
#let tones = (good: rgb("26704a"), bad: rgb("a8322b"), open: rgb("85550a"), plain: rgb("1f5f99"))
#let washes = (good: rgb("e9f4ee"), bad: rgb("faecea"), open: rgb("fbf3e2"), plain: rgb("eaf1f8"))
#let is-approved = head.status == "DOCUMENT APPROVED"
#let base = 8.8pt

// A word breaks only if it is wider than its column, and then at a hyphen if it can.
#let fit(words) = if words.contains(regex("\\S{7}")) {
  layout(room => for piece in words.matches(regex("\\S+|\\s+")) {
    let word = piece.text
    if measure(word).width <= room.width { word } else {
      for part in word.matches(regex("[^-]+-?|-")).map(each => each.text) {
        if measure(part).width > room.width { part.clusters().map(box).join() } else { box(part) }
      }
    }
  })
} else { words }

#let clipped(words, most) = {
  let all = words.clusters()
  if all.len() > most { all.slice(0, most - 1).join() + "…" } else { words }
}

#set document(title: doc.title)
#set text(font: json("fonts.json"), size: base, fill: ink, lang: "en", ligatures: false, hyphenate: false)
#set par(leading: 0.62em, spacing: 1em)
#set page(
  paper: (A4: "a4", Letter: "us-letter").at(head.paper),
  flipped: doc.landscape,
  margin: (x: if doc.landscape { 13mm } else { 19mm }, top: 17mm, bottom: 19mm),
  header: context if here().page() > 1 {
    text(7.3pt, grey, grid(columns: (1fr, auto), gutter: 2em, clipped(head.organisation, 45), clipped(doc.title, 60)))
  },
  footer: context text(7.3pt, grey, grid(
    columns: (1fr, auto),
    gutter: 2em,
    {
      [#head.number, revision #head.revision]
      h(1em)
      text(if is-approved { ink } else { tones.bad }, weight: "bold", head.status)
      h(1em)
      text(tones.bad, weight: "bold", doc.flag)
    },
    [Page #counter(page).display() of #counter(page).final().first()],
  )),
  foreground: if head.status == "DRAFT" {
    pdf.artifact(rotate(-30deg, text(110pt, rgb(86, 98, 111, 20), weight: "bold", "DRAFT")))
  },
)
#show heading: set block(above: 1.3em, below: 0.6em)
#show heading: it => text(0.85em, tones.plain, it)
#show regex("\\b[0-9a-f]{64}\\b"): set text(font: "DejaVu Sans Mono", size: 7.3pt)

// Each column has room for its longest word, and for short cells whole. The rest goes to those with most to wrap.
#let widths(it, room) = {
  let widest(texts) = calc.max(0pt, ..texts.sorted(key: each => -each.len()).slice(0, calc.min(9, texts.len())).map(each => measure(each).width))
  let is-crowded = it.headings.len() > 9
  let needs = it.headings.enumerate().map(((place, heading)) => {
    let lines = it.rows.map(row => row.at(place).split("\n")).flatten()
    let whole = calc.max(widest(lines), widest((heading,)) * 1.15) + 2pt
    let word = calc.min(widest(lines.map(each => each.split()).flatten().dedup()) + 2pt, if is-crowded { 7.5 } else { 16 } * text.size)
    let short = if place == it.marked { 12.5 } else if is-crowded { 0 } else { 7.5 } * text.size
    let least = calc.max(word, calc.min(whole, short), widest(heading.split()) * 1.15)
    let mean = lines.map(each => each.len()).sum() / it.rows.len() * 0.55 * text.size
    (least: least + 8pt, whole: whole + 8pt, wish: if whole > least { calc.sqrt(mean.pt()) * calc.min(1, (whole - least) / 60pt) } else { 0 })
  })
  let total(name) = needs.map(each => each.at(name)).sum()
  if total("whole") <= room { return needs.map(each => (each.whole + (room - total("whole")) / needs.len()).pt() * 1fr) }
  let spare = calc.max(room - total("least"), 0pt) / calc.max(total("wish"), 0.001)
  needs.map(each => (each.least + spare * each.wish).pt() * 1fr)
}

// No row stands alone on a page: a hidden column ties the first two rows together, and the last two.
#let tied(rows, texts) = {
  let is-short(from, to) = texts.slice(from, to).map(row => calc.max(..row.map(str.len))).sum() < 400
  let count = rows.len()
  let spans = if count < 4 { ((0, count),) } else { ((0, 2), (count - 2, count)) }
  spans = spans.filter(((from, to)) => is-short(from, to))
  for (place, row) in rows.enumerate() {
    let span = spans.find(((from, to)) => from <= place and place < to)
    let hidden = table.cell.with(inset: 0pt, stroke: none)
    if span == none { (hidden(breakable: not is-short(place, place + 1), []),) }
    else if place == span.first() { (hidden(rowspan: span.last() - place, breakable: false, []),) }
    row
  }
}

#let panel(tone, body) = block(
  width: 100%, inset: (x: 1em, y: 0.85em), fill: washes.at(tone), stroke: (left: 3pt + tones.at(tone)), body,
)
#let ruled = table.with(stroke: (_, y) => (bottom: 0.4pt + rule), inset: (x: 4pt, y: 0.42em))

#let facts(it) = ruled(
  columns: (0pt, 13.5em, 1fr),
  ..tied(it.rows.map(((label, value)) => (text(grey, fit(label)), fit(value))), it.rows),
)

#let cells(row, tone, marked) = row.enumerate().map(((place, words)) => {
  if tone == none { return fit(words) }
  if place != marked { return table.cell(fill: if tone == "bad" { washes.bad }, fit(words)) }
  let (first, ..rest) = words.split("\n")
  let (fill, color) = if tone == "bad" { (tones.bad, white) } else { (washes.at(tone), tones.at(tone)) }
  table.cell(fill: fill, {
    set par(spacing: 0.62em)
    text(color, weight: "bold", block(first))
    if rest != () { text(if tone == "bad" { white } else { ink }, block(fit(rest.join("\n")))) }
  })
})

#let grid-of(it) = {
  set text(if it.headings.len() > 9 { 0.77em } else if it.headings.len() > 7 { 0.83em } else { 0.92em })
  layout(room => ruled(
    columns: (0pt, ..widths(it, room.width)),
    fill: (_, y) => if y == 0 { rgb("eef2f6") },
    table.header(table.cell(inset: 0pt, []), ..it.headings.map(each => strong(fit(each)))),
    ..tied(it.rows.zip(it.tones).map(((row, tone)) => cells(row, tone, it.marked)), it.rows),
  ))
}

#let shown(it, leads: false) = if it.kind == "paragraph" {
  block(sticky: leads and it.text.len() < 400, fit(it.text))
} else if it.kind == "facts" {
  facts(it)
} else if it.kind == "table" {
  grid-of(it)
} else if it.kind == "cautions" {
  panel("open", list(spacing: 0.8em, ..it.lines.map(fit)))
} else if it.kind == "points" {
  list(spacing: 0.8em, ..it.lines.map(fit))
} else {
  block(breakable: false, above: 1.3em, below: 1.3em, {
    block(below: 0.6em, strong(it.title))
    image(it.source, width: if it.wide { 100% } else { 88% }, alt: it.title)
    block(above: 0.5em, text(0.88em, grey, it.caption))
  })
}

#let sections(all) = for section in all {
  if section.heading != "" { heading(section.heading) }
  for (place, it) in section.blocks.enumerate() { shown(it, leads: place + 1 < section.blocks.len()) }
}

#let letterhead = {
  let owner = {
    if head.organisation != "" { block(below: 0.7em, text(1.3em, weight: "bold", fit(head.organisation))) }
    block(text(0.9em, grey, fit(head.address)))
  }
  let logo = if head.logo != none {
    let (across, down) = head.logo_size
    let scale = calc.min(40mm / across, 14mm / down)
    (image(head.logo, width: scale * across, alt: "Logo"),)
  } else { () }
  let rows = (("Document", head.number), ("Revision", head.revision), ("Customer", head.customer), ("Part number", head.part_number))
  let status = text(if is-approved { ink } else { tones.bad }, weight: "bold", head.status)
  grid(
    columns: (..logo.map(_ => auto), 1fr, 23em),
    column-gutter: 1.3em,
    ..logo,
    owner,
    text(0.92em, grid(
      columns: (7em, 1fr),
      row-gutter: 0.55em,
      ..rows.filter(((_, value)) => value != "").map(((label, value)) => (text(grey, label), fit(clipped(value, 160)))).flatten(),
      text(grey, "Status"), status,
    )),
  )
  block(above: 0.8em, below: 1.1em, line(length: 100%, stroke: 1pt + tones.plain))
}

#let answer = {
  block(below: 0.75em, text(1.6em, weight: "bold", fit(doc.title)))
  block(below: 1.1em, text(grey, fit(doc.subtitle)))
  for alert in doc.alerts {
    block(width: 100%, inset: 0.9em, fill: tones.bad, text(1.05em, white, weight: "bold", fit(alert)))
  }
  panel(doc.tone, {
    if doc.label != "" { block(below: 0.8em, text(1.4em, tones.at(doc.tone), weight: "bold", doc.label)) }
    text(1.17em, fit(doc.answer))
  })
}

// The front is set smaller until it fits the first page. If it cannot, the approvals go above the rest of it.
#let front = letterhead + answer + sections(doc.front + doc.approvals)
#context {
  let (width, height) = if doc.landscape { (page.height, page.width) } else { (page.width, page.height) }
  let room = (width: width - page.margin.left.length * 2, height: height - 37mm)
  let fitting = (..if doc.front_is_a_page { (1.12, 1.06) }, 1, 0.94, 0.88, 0.82, 0.76, 0.7).find(each => {
    measure(block(width: room.width, text(base * each, front))).height < room.height
  })
  if fitting == none { text(base * 0.82, letterhead + answer + sections(doc.approvals + doc.front)) }
  else { text(base * fitting, front) }
  if doc.front_is_a_page and fitting != none { pagebreak() }
}

// The body's last block goes with the annex, so that no page has only hashes.
#let body = doc.sections.filter(each => not each.is_annex)
#let annex = doc.sections.filter(each => each.is_annex)
#let kinds = if body != () { body.last().blocks.map(it => it.kind) } else { ("table",) }
#let last = if not doc.landscape and (kinds.last() == "figure" or "table" not in kinds) { body.pop() }
#sections(body)
#if last != none and kinds.len() > 1 and kinds.last() == "figure" {
  sections(((..last, blocks: last.blocks.slice(0, -1)),))
  last = (heading: "", blocks: last.blocks.slice(-1))
}
#let lines = annex.map(each => each.blocks.map(it => it.at("rows", default: (none,)).len())).flatten().sum(default: 0)
#let length = repr(last).len() + repr(annex).len()
#block(breakable: lines > 18 or length > 5000, above: 1.5em, {
  if last != none { sections((last,)) }
  block(above: 2em, below: 0pt, sticky: true, stroke: (top: 1pt + tones.plain), width: 100%, inset: (top: 0.8em), text(1.3em, weight: "bold", "Annex"))
  set text(0.92em)
  sections(annex)
})
