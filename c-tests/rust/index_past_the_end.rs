// expect: unsafe assertion
fn main() {
    let squares: Vec<usize> = (0..5).map(|n| n * n).collect();
    println!("{}", squares[squares[2]]);
    println!("{}", squares[squares[3]]); // BUG
}
