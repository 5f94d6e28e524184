//! A document as one HTML page that needs no other file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::{Block, Error, plain};

/// A page with the title and the blocks. It has no script, and loads nothing.
pub fn to_html(title: &str, blocks: &[Block]) -> Result<String, Error> {
    let parts: Vec<Markup> = blocks.iter().map(markup).collect::<Result<_, _>>()?;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (plain(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { main {
                h1 { (plain(title)) }
                @for part in parts { "\n" (part) }
            } }
        }
    };
    Ok(page.into_string())
}

/// The blocks alone, for a page that has a style of its own.
pub fn to_html_fragment(blocks: &[Block]) -> Result<String, Error> {
    blocks.iter().map(|block| Ok(markup(block)?.into_string())).collect()
}

fn markup(block: &Block) -> Result<Markup, Error> {
    Ok(match block {
        Block::Heading(text) => html! { h2 { (plain(text)) } },
        Block::Text(text) => html! { @for line in text.lines() { p { (plain(line)) } } },
        Block::List(caption, entries) => html! {
            h3 { (plain(caption)) }
            @if entries.is_empty() { p { "Nothing" } } @else { ul { @for entry in entries { li { (plain(entry)) } } } }
        },
        Block::Table(table) => table.to_markup(),
        Block::Listing(caption, table) => html! {
            @if !caption.is_empty() { h3 { (plain(caption)) } }
            (table.to_markup())
        },
        Block::Chart(chart) => html! { figure { (PreEscaped(chart.to_svg()?)) } },
        Block::Routes(routes) => html! { figure { (routes.to_markup()) } },
    })
}
