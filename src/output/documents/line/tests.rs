use super::*;
use crate::output::documents::font::Faces;
use crate::output::documents::style::PROSE;

fn setter() -> Setter {
    Faces::get().unwrap().face(false)
}

/// The characters of a printable line, from left to right.
fn drawn(line: &str) -> String {
    let text = |run: Run| match run.content {
        Content::Plain(text) => text,
        Content::Shaped { glyphs, .. } => glyphs.into_iter().map(|glyph| glyph.text).collect(),
    };
    setter().runs(line).into_iter().map(text).collect()
}

fn backwards(word: &str) -> String {
    word.chars().rev().collect()
}

#[test]
fn right_to_left_words_are_turned_and_figures_are_not() {
    let (site, north) = ("אתר", "צפון");
    let line = setter().printable(&format!("At {site} 12 ({north}): 5\u{202e}01 W"));
    assert_eq!(drawn(&line), format!("At ({}) 12 {}: 501 W", backwards(north), backwards(site)));
}

#[test]
fn arabic_letters_take_their_joined_forms() {
    let ids = |text: &str| match &setter().runs(text)[..] {
        [Run { content: Content::Shaped { glyphs, .. }, .. }] => {
            glyphs.iter().map(|glyph| glyph.id).collect::<Vec<_>>()
        }
        _ => panic!("{text} is not one shaped run"),
    };
    // Unicode also has a character for each form: here an initial seen and a final lam with alef.
    assert_eq!(ids("سلام"), ids("\u{feb3}\u{fefc}\u{645}"));
    assert_eq!(drawn("سلام"), backwards("سلام"));
}

#[test]
fn a_wrapped_paragraph_starts_on_its_first_line_and_keeps_its_order() {
    let (first, second) = ("אבגדהוזח", "טי");
    let width = setter().width(first, PROSE.size) + 1.0;
    let lines = Faces::get().unwrap().wrap(&format!("{first} 12 {second}"), PROSE, width);
    let lines: Vec<String> = lines.iter().map(|line| drawn(line)).collect();
    assert_eq!(lines, [backwards(first), format!("{} 12", backwards(second))]);
}

#[test]
fn no_text_overruns_its_line_or_loses_a_letter() {
    let alphabet: Vec<char> = "ab 1.(بـلاسمَّאבְ \u{202e}\u{200d}\u{301}\u{10fffd}".chars().collect();
    let mut random = fastrand::Rng::with_seed(32);
    for _ in 0..200 {
        let text: String =
            (0..random.usize(..120)).map(|_| alphabet[random.usize(..alphabet.len())]).collect();
        let lines = Faces::get().unwrap().wrap(&text, PROSE, 80.0);
        assert!(lines.iter().all(|line| setter().width(line, PROSE.size) <= 80.1), "{text:?}");
        let printed: String = lines.iter().map(|line| drawn(line)).collect();
        for letter in ['a', 'ب', 'ل', 'ا', 'א'] {
            assert_eq!(printed.matches(letter).count(), text.matches(letter).count(), "{text:?}");
        }
    }
}

#[test]
#[ignore = "needs fonts for Chinese, Thai and Devanagari"]
fn other_scripts_use_an_installed_font() {
    for name in ["山顶站", "สถานีน้ำ", "किसान केंद्र"] {
        assert_eq!(setter().printable(name), name);
        assert!(!std::ptr::eq(setter().runs(name)[0].face, setter().face));
    }
    // The vowel is typed after its consonant, and drawn before it.
    assert_eq!(drawn("कि"), backwards("कि"));
}
