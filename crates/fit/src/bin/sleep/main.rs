//! Fits the sleep models, after measuring them and the alarm on people whom they have not seen.
//!
//! `cargo run -p tactus-fit --bin sleep [stages|breathing] [--check] [--seeds N]`. With `--check` it only measures.

mod breathing;
mod measure;
mod nights;
mod stages;
mod train;
mod variants;

fn main() -> tactus_fit::Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    let seeds = arguments.iter().skip_while(|argument| *argument != "--seeds").nth(1).map_or(Ok(1), |it| it.parse())?;
    if !has("breathing") {
        stages::run(seeds)?;
    }
    if !has("stages") {
        breathing::run()?;
    }
    Ok(())
}
