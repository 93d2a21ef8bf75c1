//! Proofs are large, so native code must let go of them.

use zksc_base::Value;

use crate::agree;

#[test]
fn a_long_chain_keeps_few_proofs_alive() {
    let text = "
        void main() {
          proofOf[step] last = prove step with pub (n = 0) { assert n >= 0; };
          proofOf[next] latest = null;
          for (int i = 1; i <= 500; i++) {
            int n = latest == null ? 1 : latest.n + 1;
            latest = prove next with pub (n) { assert n > 0; };
          }
          print([last.n, latest.n]);
        }";
    let (host, _) = agree(text, &[vec![]]).remove(0);
    assert_eq!(host.printed, [Value::Array(vec![Value::Int(0), Value::Int(500)])]);
    assert!(host.most_proofs_alive < 10, "{}", host.most_proofs_alive);
    assert!(host.proofs.iter().all(|proof| proof.strong_count() == 0));
}
