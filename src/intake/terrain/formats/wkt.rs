//! The syntax of well-known text, in which coordinate systems are written: `KEYWORD["name",1,CHILD[…]]`.

use std::iter::Peekable;
use std::str::Chars;

const DEEPEST: usize = 16;

#[derive(Default)]
pub struct Node {
    /// In upper case.
    pub keyword: String,
    pub values: Vec<String>,
    pub children: Vec<Node>,
}

impl Node {
    /// The root has no keyword. ESRI lists a vertical system after the horizontal one, so it may have two children.
    pub fn parse(text: &str) -> Option<Self> {
        Self::body(&mut text.chars().peekable(), 0)
    }

    fn body(text: &mut Peekable<Chars>, depth: usize) -> Option<Self> {
        let mut node = Self::default();
        let mut word = String::new();
        loop {
            match text.next() {
                Some('"') => loop {
                    match text.next()? {
                        '"' if text.next_if_eq(&'"').is_none() => break,
                        letter => word.push(letter),
                    }
                },
                Some('[' | '(') if depth < DEEPEST => {
                    let keyword = std::mem::take(&mut word).to_uppercase();
                    node.children.push(Self { keyword, ..Self::body(text, depth + 1)? });
                }
                Some('[' | '(') => return None,
                Some(',') => node.values.push(std::mem::take(&mut word)),
                end @ (Some(']' | ')') | None) => {
                    node.values.push(word);
                    return (end.is_none() == (depth == 0)).then_some(node);
                }
                Some(letter) => word.extend((!letter.is_whitespace()).then_some(letter)),
            }
        }
    }

    pub fn value(&self, index: usize) -> &str {
        self.values.get(index).map_or("", String::as_str)
    }

    /// NaN if it is not one, which then fails any test.
    pub fn number(&self, index: usize) -> f64 {
        self.value(index).parse().unwrap_or(f64::NAN)
    }

    /// The nodes with one of these keywords, at any depth.
    pub fn find(&self, keywords: &[&str]) -> Vec<&Self> {
        let mut nodes = Vec::new();
        for child in &self.children {
            nodes.extend(keywords.contains(&child.keyword.as_str()).then_some(child));
            nodes.extend(child.find(keywords));
        }
        nodes
    }
}
