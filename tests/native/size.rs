//! Programs that are far longer than most.

use crate::agree;

#[test]
fn a_long_literal_keeps_its_elements_through_collections() {
    let rows: Vec<_> = (0..1000).map(|number| format!("[churn({number}), 1]")).collect();
    let text = format!(
        "int churn(int n) {{ return n + (new int[2000]).length; }} void main() {{ print([{}]); }}",
        rows.join(", ")
    );
    assert_eq!(agree(&text, &[vec![]])[0].1, Ok(()));
}

#[test]
fn a_function_of_many_pages_fits_its_memory() {
    let steps: String =
        (0..500).map(|step| format!("x = (x * 3 + list[{}] + {step}) % 1009;\n", step % 3)).collect();
    let text = format!("void main() {{ int x = 1; int[] list = new int[3]; {steps} print(x); }}");
    assert_eq!(agree(&text, &[vec![]])[0].1, Ok(()));
}
