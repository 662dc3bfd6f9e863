//! The Unicode properties of `\p{…}`.

/// Returns the inside of a character class for a property, or `None` if no property could have this name. Categories,
/// scripts and binary properties are passed on to the lexer, which rejects an unknown name.
pub(super) fn property_class(name: &str) -> Option<String> {
    let loose = loosely(name);
    if let Some(own) = named_by_antlr(&loose) {
        return Some(own.to_owned());
    }
    let prefixes = ["in", "block=", "blk="];
    let block = prefixes
        .iter()
        .find_map(|prefix| loose.strip_prefix(prefix));
    let is_plain = |character: char| character.is_ascii_alphanumeric() || "=.".contains(character);
    let standard = || {
        loose
            .chars()
            .all(is_plain)
            .then(|| format!(r"\p{{{name}}}"))
    };
    block.and_then(block_class).or_else(standard)
}

/// Normalises a name for comparison, which ignores case, spaces, hyphens and underscores.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace([' ', '-', '_'], "")
}

/// Returns the class of a property that ANTLR has and the lexer lacks.
fn named_by_antlr(loose: &str) -> Option<&'static str> {
    Some(match loose {
        "emojipresentation=emojidefault" => r"[\p{Emoji}&&\p{Emoji_Presentation}]",
        "emojipresentation=textdefault" => r"[\p{Emoji}--\p{Emoji_Presentation}]",
        "emojipresentation=text" => r"\P{Emoji}",
        "emojirk" => r"\p{Regional_Indicator}*#0-9\xA9\xAE\x{2122}\x{3030}\x{303D}",
        "emojinrk" => r"[\p{Emoji}--[\p{Regional_Indicator}*#0-9\xA9\xAE\x{2122}\x{3030}\x{303D}]]",
        "ep" => r"\p{Extended_Pictographic}",
        "alnum" => r"\p{Alphabetic}\p{Nd}",
        "blank" => r"\p{Zs}\t",
        "graph" => r"[^\s\p{Cc}\p{Cn}]",
        "print" => r"[^\s\p{Cc}\p{Cn}]\p{Zs}",
        "xdigit" => r"\p{Nd}\p{Hex_Digit}",
        "cs" | "surrogate" | "generalcategory=surrogate" | "gc=cs" => r"[^\s\S]",
        "inhighsurrogates" | "inhighprivateusesurrogates" | "inlowsurrogates" => r"[^\s\S]",
        "ingreek" => r"\x{370}-\x{3FF}",
        _ => return None,
    })
}

/// Returns the range of the Unicode block with this normalised name.
fn block_class(loose: &str) -> Option<String> {
    /// Every block starts at a multiple of this.
    const ALIGNMENT: usize = 16;
    let starts = ('\0'..=char::MAX).step_by(ALIGNMENT);
    let mut blocks: Vec<_> = starts
        .filter_map(unicode_blocks::find_unicode_block)
        .collect();
    blocks.dedup();
    let block = blocks.iter().find(|block| loosely(block.name()) == loose)?;
    Some(format!(
        r"\x{{{:X}}}-\x{{{:X}}}",
        block.start(),
        block.end()
    ))
}
