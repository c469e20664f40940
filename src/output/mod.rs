//! What the product says and draws. Nothing here decides anything.

pub mod documents;
pub mod figures;
pub mod text;
