//! Fills isolated voids. Anything larger stays missing.

/// The widest void that is filled, in cells.
pub const WIDEST: usize = 3;

type Cell = (usize, usize);

/// Returns how many cells were filled.
pub fn fill(heights: &mut [f32], columns: usize) -> usize {
    let mut filled = 0;
    for index in columns + 1..heights.len() {
        // A void is tried once, from its first cell.
        if !heights[index].is_nan() || heights[index - 1].is_nan() || heights[index - columns].is_nan() {
            continue;
        }
        if let Some((void, rim)) = isolated(heights, columns, (index / columns, index % columns)) {
            for &(row, column) in &void {
                heights[row * columns + column] = blend(heights, columns, (row, column), &rim);
            }
            filled += void.len();
        }
    }
    filled
}

/// The void at `start` and the cells around it, if it is small and clear of the grid's edge.
fn isolated(heights: &[f32], columns: usize, start: Cell) -> Option<(Vec<Cell>, Vec<Cell>)> {
    let rows = heights.len() / columns;
    let mut void = vec![start];
    let mut rim = Vec::new();
    let mut next = 0;
    while let Some(&(row, column)) = void.get(next) {
        next += 1;
        let at_edge = row == 0 || column == 0 || row + 1 == rows || column + 1 == columns;
        if at_edge || void.iter().any(|cell| cell.0.abs_diff(row).max(cell.1.abs_diff(column)) >= WIDEST) {
            return None;
        }
        for cell in (row - 1..=row + 1).flat_map(|r| (column - 1..=column + 1).map(move |c| (r, c))) {
            let list = if heights[cell.0 * columns + cell.1].is_nan() { &mut void } else { &mut rim };
            if !list.contains(&cell) {
                list.push(cell);
            }
        }
    }
    Some((void, rim))
}

/// The mean of the rim, weighted by inverse square distance.
fn blend(heights: &[f32], columns: usize, cell: Cell, rim: &[Cell]) -> f32 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for &(row, column) in rim {
        let weight = 1.0 / (row.abs_diff(cell.0).pow(2) + column.abs_diff(cell.1).pow(2)) as f64;
        sum += weight * f64::from(heights[row * columns + column]);
        weights += weight;
    }
    (sum / weights) as f32
}
