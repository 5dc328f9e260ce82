//! `show --html`, in a real browser.

use libtest_mimic::Trial;
use serde_json::json;

use crate::browser::{self, Browser};
use crate::support::{Sandbox, edited, stdout, trial_unless};

const BST_MAP: &str = include_str!("../../examples/bst_map.wand");
const CHOSEN: &str = "document.querySelector('[aria-selected=true]').textContent";
const PANEL: &str = "document.querySelector('aside section:not([hidden])')";

type Test = fn(&Sandbox, &mut Browser);

pub fn trials() -> Vec<Trial> {
    let tests: [(&str, Test); 3] = [
        ("a_statement_shows_its_proof", a_statement_shows_its_proof),
        ("keys_and_colours_work", keys_and_colours_work),
        ("a_failure_comes_first_and_text_stays_text", a_failure_comes_first_and_text_stays_text),
    ];
    let in_browser = |(name, test): (&str, Test)| {
        trial_unless(format!("page::{name}"), browser::lack, move || {
            let sandbox = Sandbox::new();
            let mut browser = Browser::start(&sandbox);
            test(&sandbox, &mut browser);
            let count =
                |method: &str| browser.events.iter().filter(|it| it["method"] == method).count();
            assert_eq!(count("Network.requestWillBeSent"), 1, "the page loads something else");
            assert_eq!(count("Runtime.exceptionThrown"), 0);
        })
    };
    tests.into_iter().map(in_browser).collect()
}

fn open(sandbox: &Sandbox, browser: &mut Browser, text: &str, status: i32) {
    sandbox.write("input.wand", text);
    sandbox.run(&["show", "input.wand", "--html", "page.html"]).code(status);
    browser.open(&sandbox.path("page.html"));
}

fn statement(text: &str) -> String {
    format!(
        "[...document.querySelectorAll('.statement')].findLast(it => it.textContent == '{text}')"
    )
}

fn a_statement_shows_its_proof(sandbox: &Sandbox, browser: &mut Browser) {
    open(sandbox, browser, BST_MAP, 0);
    browser.click(&statement("node->value = v;"));
    let panel = browser.text(&format!("{PANEL}.innerText"));
    for part in ["Rule: store", "node.value |-> v **", "partialT(treebox_rep, P, old(box), box)"] {
        assert!(panel.contains(part), "{part} is not in {panel}");
    }
    let shapes =
        |class: &str| format!("{PANEL}.querySelector('svg').querySelectorAll('path.{class}')");
    // The box, four fields and the token; two subtrees; three stored pointers and two variables.
    for (class, count) in [("cell", 6), ("predicate", 2), ("wand", 1), ("arrow", 5)] {
        assert_eq!(browser.value(&format!("{}.length", shapes(class))), count, "{class}");
    }
    assert_ne!(
        browser.text(&format!("getComputedStyle({}[0]).strokeDasharray", shapes("wand"))),
        "none"
    );

    let number = panel.split("From line ").nth(1).unwrap().split(' ').next().unwrap();
    let (coq, quoted) = (
        stdout(&sandbox.run(&["input.wand"])),
        browser.text(&format!("{PANEL}.querySelector('.coq').textContent")),
    );
    let from_there = coq.lines().skip(number.parse::<usize>().unwrap() - 1).map(str::trim);
    assert!(quoted.contains("node->value = v;"), "{quoted}");
    quoted.lines().zip(from_there).for_each(|(quoted, line)| assert_eq!(quoted.trim(), line));
}

fn keys_and_colours_work(sandbox: &Sandbox, browser: &mut Browser) {
    let program = "//@ ensures result == 2;\nint two(void)\n{\n  int n = 1;\n  return n + n;\n}\n";
    open(sandbox, browser, program, 0);
    for (key, code, chosen) in [
        ("ArrowDown", 40, "int n = 1;"),
        ("j", 74, "return n + n;"),
        ("End", 35, "}"),
        ("ArrowDown", 40, "}"),
        ("ArrowUp", 38, "return n + n;"),
        ("Home", 36, "int two(void)"),
    ] {
        browser.press(key, code);
        assert_eq!(browser.text(CHOSEN), chosen);
        assert_eq!(browser.text("document.activeElement.textContent"), chosen);
    }
    browser.press("Tab", 9);
    assert_eq!(browser.text("document.activeElement.id"), "panels");

    let is_dark = |browser: &mut Browser| {
        let [paper, ink] = ["backgroundColor", "color"].map(|property| {
            let red = format!(r"+getComputedStyle(document.body).{property}.match(/\d+/)");
            browser.value(&red).as_i64().unwrap()
        });
        assert!(paper.abs_diff(ink) > 150);
        paper < ink
    };
    for scheme in ["light", "dark"] {
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        browser.call("Emulation.setEmulatedMedia", features);
        assert_eq!(is_dark(browser), scheme == "dark");
    }
    browser.value("document.getElementById('theme').focus()");
    browser.press("Enter", 13);
    assert!(!is_dark(browser));
}

fn a_failure_comes_first_and_text_stays_text(sandbox: &Sandbox, browser: &mut Browser) {
    let markup = "/* </pre><script>window.ran = 1</script><b id=bold>&amp; {{name}} é */ ";
    let text = edited(BST_MAP, "free(top);", &format!("free(top); *box = {markup}top->left;"));
    open(sandbox, browser, &text, 1);
    assert_eq!(browser.text(CHOSEN), format!("*box = {markup}top->left;"));
    assert!(browser.text(&format!("{PANEL}.innerText")).contains("`top.left` is not held"));
    let top = browser.value("document.activeElement.getBoundingClientRect().top / innerHeight");
    assert!((0.0..1.0).contains(&top.as_f64().unwrap()), "the failure is out of sight");
    assert_eq!(browser.text("document.getElementById('source').textContent"), text);
    assert_eq!(browser.value("'ran' in window || 'bold' in window"), false);
}
