use serde_json::Value;

use crate::{ARM, Shell, example};

#[test]
fn every_pair_is_reported_and_a_broken_one_stops_no_other() {
    let shell = Shell::new();
    let bench = |flags| shell.run(&format!("bench {ARM} --problems $TMP {flags}"));
    assert_eq!(bench("").status, 2);

    for (family, number) in [("post", "0002"), ("post", "0001"), ("deep/er", "0001")] {
        shell.write(&format!("{family}/scene{number}.yaml"), example("moveit/table_and_post.yaml"));
        shell.write(&format!("{family}/request{number}.yaml"), example("moveit/request.yaml"));
    }
    let table = bench("--repeat 2");
    let counts: Vec<Vec<_>> = table.stdout.lines().map(|line| line.split_whitespace().take(2).collect()).collect();
    assert_eq!((table.status, &counts[1..4].concat()[..]), (0, &["deep/er", "1/1", "post", "2/2", "all", "3/3"][..]));

    shell.write("half/scene0001.yaml", "{}");
    let run = bench("--json --improve 0");
    let results: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let column = |key| results.iter().map(|result| result[key].as_str().unwrap()).collect::<Vec<_>>();
    assert_eq!(column("problem"), ["deep/er/0001", "half/0001", "post/0001", "post/0002"]);
    assert_eq!((run.status, column("status")), (2, vec!["solved", "bad_input", "solved", "solved"]));
    assert_eq!(results[0]["trajectory"], results[3]["trajectory"], "one solve must not affect the next");
}
