use std::f64::consts::FRAC_PI_2;

use crate::failure::Result;
use crate::formats::parse_scene;
use crate::formats::yaml::{Field, parse};
use crate::testing::assert_names;

fn number(text: &str) -> Result<f64> {
    parse(text, |file| file.get("value")?.number())
}

#[test]
fn a_number_is_read_in_each_spelling_and_with_its_unit() {
    for spelling in ["0.001", "1e-3", "1.0E-03", "'0.001'", "\" 1e-3 \"", "+.001", "!!float 0.001", "!millimeters 1"] {
        assert_eq!(number(&format!("value: {spelling} # m")), Ok(0.001), "{spelling}");
    }
    assert_eq!(number("value: !degrees 90"), Ok(FRAC_PI_2));
    assert_eq!(number("value: -.inf"), Ok(f64::NEG_INFINITY));
    for (spelling, word) in [("0,5", "\"0,5\""), ("5 cm", "\"5 cm\""), ("", "empty"), ("!furlongs 1", "!furlongs")] {
        assert_names(number(&format!("value: {spelling}")), &[word]);
    }
}

#[test]
fn a_name_that_looks_like_a_number_keeps_its_text() {
    let names = parse("[1.1, 1.10, 007, 1e3, 0x10, True]", |list| list.list(Field::text));
    assert_eq!(names.unwrap(), ["1.1", "1.10", "007", "1e3", "0x10", "True"]);
}

#[test]
fn anchors_and_merge_keys_apply_and_a_key_of_its_own_comes_first() {
    let text = "a: &a {x: 1, y: 2}\nb: &b {<<: *a, z: 3}\nc: {y: 9, <<: [*b, {x: 7, w: 4}]}";
    let entries = parse(text, |file| file.get("c")?.entries(|value| value.number())).unwrap();
    assert_eq!(entries, [("y", 9.0), ("z", 3.0), ("x", 1.0), ("w", 4.0)].map(|(key, value)| (key.into(), value)));
    assert_names(number("value: &a [*a]"), &["*a", "no anchor"]);
}

#[test]
fn faults_name_their_line_and_the_key_that_was_meant() {
    let typo = "is_diff: true\nworld:\n  colision_objects: []";
    assert_names(parse_scene(typo), &["line 3", "did you mean \"collision_objects\""]);
    assert_names(parse_scene("World: {}"), &["did you mean \"world\""]);
    assert_names(parse_scene("zzz: 1"), &["its keys are name, robot_state"]);
    assert_names(number("vaule: 1"), &["value is missing", "\"vaule\""]);
    assert_names(parse_scene("world:\n\tcollision_objects: []"), &["line 2", "tabs"]);
    assert_names(parse_scene("name: a\nis_diff:\u{a0}true\nworld: {}"), &["no-break space"]);
    assert_names(parse_scene("```yaml\nworld: {}\n```"), &["Markdown"]);
    assert_names(parse_scene("name: a\nworld: \0"), &["line 2", "control"]);
    assert_names(parse_scene("world: !!python/object/apply:os.getcwd []"), &["python/object", "not supported"]);
}

/// Returns the line that a message about each item of the list under the key `a` begins with.
fn lines_of_items(text: &str) -> Vec<String> {
    let line = |item: Field| Ok(item.fault("").message.split(':').next().unwrap().to_owned());
    parse(text, |file| file.get("a")?.list(line)).unwrap()
}

#[test]
fn every_kind_of_node_knows_its_line() {
    let text = "# é\na:\n- 1\n- \"é\\n\"\n- !degrees 9\n-\n- [\n  2]\n- &x\n  k: 1\n- |\n  t\n- {}\n- *x\n";
    assert_eq!(lines_of_items(text), [3, 4, 5, 6, 7, 9, 11, 13, 9].map(|line| format!("line {line}")));
    assert_eq!(lines_of_items(&text.replace('\n', "\r\n")), lines_of_items(text));
}

#[test]
fn a_node_knows_its_line_after_each_kind_of_scalar() {
    let text = "---\nnull\n---\n# c\na:\n- 'it''s'\n- -1\n- two\n  lines\n- 'q'\n- \"\\\"\"\n- --\n- ''\n- 5";
    assert_eq!(lines_of_items(text), [6, 7, 8, 10, 11, 12, 13, 14].map(|line| format!("line {line}")));
    let words = parse(text, |file| file.get("a")?.list(Field::text)).unwrap();
    assert_eq!(words, ["it's", "-1", "two lines", "q", "\"", "--", "", "5"]);
}

#[test]
fn quotes_and_tags_keep_a_word_from_being_null() {
    let text = r#"[null, ~, 'null', "nu\x6cl", !!str null, &a !<tag:yaml.org,2002:str> ~, *a, &b , *b]"#;
    let words = parse(text, |list| list.list(Field::text)).unwrap();
    assert_eq!(words, ["", "", "null", "null", "null", "~", "~", "", ""]);
    assert_eq!(parse("1.10", |root| root.text()), Ok("1.10".into()));
}

#[test]
fn an_anchor_belongs_to_the_node_that_it_stands_before() {
    assert_eq!(number("&k 5: 1\nvalue: *k"), Ok(5.0));
    assert_eq!(number("? a\n&k 5: 1\nvalue: *k"), Ok(5.0));
    assert_eq!(number("a: &m # &k\n  &k value: !meters 2\n<<: *m"), Ok(2.0));
    assert_names(number("&root\nvalue: *root"), &["*root", "no anchor"]);
    assert_names(number("a: 1\nvalue: *b"), &["line 2", "*b", "no anchor"]);
    assert_eq!(number("a: &x 1\nb: &x 2\nvalue: *x\nc: &y [3]"), Ok(2.0), "the last anchor of a name counts");
}

#[test]
fn a_strange_tag_is_refused_wherever_it_stands() {
    for text in
        ["!!python/object\nvalue: 1", "--- !python {value: 1}", "!python 1", "a: !python [1]", "!!python/name a: 1"]
    {
        assert_names(number(text), &["line 1", "python", "not supported"]);
    }
}

#[test]
fn only_one_document_may_have_content() {
    assert_eq!(number("%YAML 1.1\n---\n---\nvalue: 1\n---\n"), Ok(1.0));
    assert_names(number("value: 1\n---\nvalue: 2"), &["several documents"]);
    assert_names(number("value: 1\n---\n[1"), &["malformed YAML on line"]);
    assert_names(number("# nothing"), &["empty"]);
}

#[test]
fn brackets_count_as_nesting_only_where_they_open_a_list() {
    let harmless = r#""[", '{', "\"[", {a: ""}, it's, [0] # [ ["#.to_owned() + "\n,";
    assert_eq!(number(&format!("value: 1\na: [{}]", harmless.repeat(500))), Ok(1.0));
    for level in [r#"{"]": "#, "{it's: ", "{a: # }\n", "{a: !<]> ", r#"{"\"}": "#] {
        assert_names(number(&format!("a: it's\nvalue: {}", level.repeat(200_000))), &["128 levels of nesting"]);
    }
}

#[test]
fn a_long_list_of_numbers_keeps_its_items_and_their_lines_and_stays_text_within_text() {
    let numbers: Vec<_> = (0..6000).map(|index| format!("{}", f64::from(index - 3000) / 4.0)).collect();
    for (between, between_lines, end) in [(",", ",", ""), (", ", ",\n  ", ",\n  "), (" , ", "\r\n  , ", " ")] {
        let lines: Vec<_> = numbers.chunks(10).map(|line| line.join(between)).collect();
        let list = format!("[{}{end}]", lines.join(between_lines));
        assert_eq!(parse(&format!("value: {list}"), |file| file.get("value")?.list(Field::text)).unwrap(), numbers);
    }

    let list = format!("[{}]", numbers.join(", "));
    for (written, read) in [(format!("'{list}'"), list.clone()), (format!("a{list}"), format!("a{list}"))] {
        assert_eq!(parse(&format!("value: {written}"), |file| Field::text(file.get("value")?)).unwrap(), read);
    }

    let faulty = format!("value: [{},\n  1, 1.2.3, 4]", numbers.join(", "));
    assert_names(parse(&faulty, |file| file.get("value")?.list(Field::number)), &["line 2", "1.2.3"]);
}
