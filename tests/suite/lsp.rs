//! The language server, spoken to as an editor would.

use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use libtest_mimic::Trial;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::{BST, IDENTITY, Sandbox, WRONG, edited, line_of};

const BST_MAP: &str = include_str!("../../examples/bst_map.wand");
const PATIENCE: Duration = Duration::from_secs(120);

pub fn trials() -> Vec<Trial> {
    trials![
        errors_follow_the_text,
        edits_give_what_a_fresh_start_would,
        an_edited_contract_reaches_its_callers_and_specs,
        the_full_search_withdraws_a_false_alarm,
        columns_count_utf16,
        hover_shows_the_assertions,
        names_lead_to_their_definitions,
        headers_are_followed,
        the_outline_lists_both_languages,
        half_typed_files_are_survived,
        misuse_gets_an_error,
    ]
}

struct Editor {
    sandbox: Sandbox,
    server: Child,
    messages: Receiver<Value>,
    uri: String,
    text: String,
    version: i32,
}

impl Editor {
    fn start() -> Editor {
        let sandbox = Sandbox::new();
        let mut command = sandbox.process(env!("CARGO_BIN_EXE_wand2coq"));
        command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut server = command.spawn().unwrap();
        let (mut output, (sender, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            while let Ok(Some(message)) = Message::read(&mut output) {
                let _ = sender.send(json!(message));
            }
        });
        let uri = format!("file://{}", sandbox.path("my%20proofs/main.wand").display());
        Editor { sandbox, server, messages, uri, text: String::new(), version: 0 }
    }

    /// With the errors in `text`.
    fn open(text: &str) -> (Editor, Vec<Value>) {
        let mut editor = Editor::start();
        let greeting = editor.request("initialize", json!({ "capabilities": {} }));
        assert_eq!(greeting["result"]["capabilities"]["hoverProvider"], true);
        editor.notify("initialized", json!({}));
        editor.text = text.into();
        let item = json!({ "uri": editor.uri, "languageId": "c", "version": 0, "text": text });
        editor.notify("textDocument/didOpen", json!({ "textDocument": item }));
        let errors = editor.errors();
        (editor, errors)
    }

    fn notify(&mut self, method: &str, params: Value) {
        let message = Message::from(Notification::new(method.into(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        let message = Message::from(Request::new(7.into(), method.into(), params));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        self.await_one(|message| message["id"] == 7)
    }

    fn await_one(&self, is_it: impl Fn(&Value) -> bool) -> Value {
        let next = || self.messages.recv_timeout(PATIENCE).expect("the server answers");
        std::iter::repeat_with(next).find(is_it).unwrap()
    }

    fn errors(&self) -> Vec<Value> {
        let news = self.await_one(|message| message["params"]["version"] == self.version);
        assert_eq!(news["params"]["uri"], self.uri);
        news["params"]["diagnostics"].as_array().unwrap().clone()
    }

    fn change(&mut self, change: Value) {
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    fn retype(&mut self, text: &str) -> Vec<Value> {
        self.text = text.into();
        self.change(json!({ "text": text }));
        self.errors()
    }

    /// Sends only the part that changes.
    fn replace(&mut self, from: &str, to: &str) -> Vec<Value> {
        let [start, end] = [format!("‸{from}"), format!("{from}‸")].map(|it| self.position(&it));
        self.text = edited(&self.text, from, to);
        self.change(json!({ "range": { "start": start, "end": end }, "text": to }));
        self.errors()
    }

    /// The place of the `‸` in `context`, where the rest of that first occurs.
    fn position(&self, context: &str) -> Value {
        let start = self.text.find(&context.replace('‸', "")).expect(context);
        let before = &self.text[..start + context.find('‸').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({ "line": before.matches('\n').count(), "character": column })
    }

    fn ask(&mut self, what: &str, position: Value) -> Value {
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position });
        let mut reply = self.request(&format!("textDocument/{what}"), params);
        assert!(reply["error"].is_null(), "{what}: {reply} in\n{}", self.text);
        reply["result"].take()
    }

    fn leads(&mut self, from: &str, to: &str) {
        let found = self.ask("definition", self.position(from));
        assert_eq!(found.as_array().unwrap().len(), 1, "{from}: {found}");
        assert_eq!(found[0]["range"]["start"], self.position(to), "{from}");
    }

    fn status(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn message(error: &Value) -> &str {
    error["message"].as_str().unwrap()
}

fn errors_follow_the_text() {
    let (mut editor, errors) = Editor::open(WRONG);
    assert_eq!(errors.len(), 1);
    assert_eq!(errors[0]["range"]["start"], editor.position("‸return"));
    assert!(message(&errors[0]).starts_with("the postcondition is not proved"));
    assert!(message(&editor.replace("0;", "n")[0]).contains("expected `;`"));
    assert!(editor.retype(IDENTITY).is_empty());
    let warnings = editor.replace("ensures", "requires n < n; ensures");
    assert_eq!(warnings[0]["severity"], 2);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert_eq!(editor.await_one(|_| true)["params"]["diagnostics"], json!([]));
    assert_eq!(editor.request("shutdown", Value::Null), json!({ "id": 7, "result": null }));
    editor.notify("exit", Value::Null);
    assert_eq!(editor.status(), Some(0));
}

fn edits_give_what_a_fresh_start_would() {
    let caller = "//@ requires 0 <= n < LIMIT; ensures result == n + 1;\nint next(int n)\n{\n  \
        if (n < 0)\n    return 7;\n  return identity(n) + 1;\n}\n";
    let (editor, _) = Editor::open(&format!("#define LIMIT 9\n{IDENTITY}{caller}"));
    let edits = [
        ("+ 1;\n}", "+ 2;\n}", 1),
        ("return n;", "n = n;\n\n  return 0;", 2),
        ("return 0;", "return", 1),
        ("return\n", "return n;\n", 1),
        ("+ 2;", "+ 1;", 1),
        ("n = n;\n", "#undef LIMIT\n#define LIMIT 2147483648\n", 1),
        ("#undef LIMIT\n#define LIMIT 2147483648\n", "", 1),
        ("result == n;", "result == n || result == 0;", 1),
        ("return n;", "return n; }\n//@ ensures false;\nvoid between(void) {", 2),
    ];
    follow_edits(editor, &edits);
}

/// Each replacement gives that many errors, and the same ones as a fresh start.
fn follow_edits(mut editor: Editor, edits: &[(&str, &str, usize)]) {
    for &(from, to, count) in edits {
        let errors = editor.replace(from, to);
        assert_eq!(errors.len(), count, "{to}: {errors:?}");
        let (fresh, expected) = Editor::open(&editor.text);
        let expected = json!(expected).to_string().replace(&fresh.uri, &editor.uri);
        assert_eq!(json!(errors).to_string(), expected);
    }
}

fn an_edited_contract_reaches_its_callers_and_specs() {
    let (editor, _) = Editor::open(BST_MAP);
    let edits = [
        ("requires 0 < size;", "requires\n size < 9;", 1),
        ("result == find(t0, x) &&", "", 2),
        ("result == m(x) &&", "", 2),
        ("\n size < 9;", " 0 < size;", 1),
    ];
    follow_edits(editor, &edits);
}

fn the_full_search_withdraws_a_false_alarm() {
    let (mut editor, errors) = Editor::open(include_str!("../cases/accept/control.wand"));
    assert_eq!(editor.replace("return p == q;", "return q == p;").len(), errors.len() + 1);
    assert_eq!(editor.errors(), errors);
    assert_eq!(editor.replace("return q == p;", "return p == q;"), errors);
    assert_eq!(editor.replace("return p == q;", "return p != q;").len(), errors.len() + 1);
}

fn columns_count_utf16() {
    let text = WRONG.replace("return", "/* é𝄞 */ return").replace('\n', "\r\n");
    let (mut editor, errors) = Editor::open(&text);
    assert_eq!(errors[0]["range"]["start"], json!({ "line": 3, "character": 12 }));
    assert!(editor.replace("0;", "n;").is_empty());
    editor.leads("return ‸n", "int ‸n");
}

fn hover_shows_the_assertions() {
    let (mut editor, _) = Editor::open(BST_MAP);
    let hover = editor.ask("hover", editor.position("node->k‸ey = x;"));
    assert_eq!(hover["range"]["start"], editor.position("‸node->key = x;"));
    let (before, after) = hover["contents"]["value"].as_str().unwrap().split_once("After").unwrap();
    assert!(before.contains("malloc_block(node, 32)"), "{before}");
    assert!(after.contains("node.key |-> x"), "{after}");
    assert!(editor.ask("hover", editor.position("‸typedef")).is_null());
}

fn names_lead_to_their_definitions() {
    let (mut editor, _) = Editor::open(BST_MAP);
    let pairs = [
        ("requires ‸treebox_rep(t0", "predicate ‸treebox_rep"),
        ("ins‸(t0, x, v), box", "function ‸ins"),
        ("| ‸E => NULL", "= ‸E |"),
        ("with t0: ‸tree", "datatype ‸tree"),
        ("sizeof(struct ‸tree", "struct ‸tree {"),
        ("void insert(‸treebox", "**‸treebox;"),
        ("node = ‸surely_malloc", "void *‸surely_malloc"),
        ("node->‸key = x", "int ‸key"),
        ("p.‸left", "*‸left"),
        ("*box = ‸node", "*‸node = *box"),
        ("ins(‸t0, x, v)\n", "with ‸t0"),
        ("ins(t0, ‸x, v), box", "box, int ‸x, void"),
        ("partialT(treebox_rep, ‸P", "EX t ‸P"),
        ("T(ins(‸l, x, v)", "T(‸l, k, w, r) =>"),
        ("Map_rep(m, ‸node)", "lookup(struct tree *‸node"),
        ("b, ‸below_mono", "lemma ‸below_mono"),
        ("using ‸map_lookup", "spec ‸map_lookup"),
        ("for ‸delete", "void ‸delete"),
    ];
    pairs.iter().for_each(|(from, to)| editor.leads(from, to));
    assert_eq!(editor.ask("definition", editor.position("‸malloc(size)")), json!([]));
    // An open brace hides the rest of the file from the parser.
    assert_eq!(editor.replace("exit(1);", "{\n\n exit(1);").len(), 1);
    pairs.iter().for_each(|(from, to)| editor.leads(from, to));
}

fn headers_are_followed() {
    let (mut editor, _) = Editor::open("");
    editor.sandbox.write("my proofs/limit.h", "\n#define LIMIT 0\n");
    let text = format!("\n#include \"limit.h\"\n{}", WRONG.replace("== n", "== LIMIT"));
    assert!(editor.retype(&text).is_empty());
    let found = editor.ask("definition", editor.position("‸LIMIT"));
    assert_eq!(found[0]["uri"], editor.uri.replace("main.wand", "limit.h"));
    assert_eq!(found[0]["range"]["start"], json!({ "line": 1, "character": 8 }));
    for (header, start, line) in
        [("#define LIMIT 1\n", "the postcondition", "return"), ("int (;\n", "/", "#include")]
    {
        editor.sandbox.write("my proofs/limit.h", header);
        editor
            .notify("textDocument/didSave", json!({ "textDocument": { "uri": found[0]["uri"] } }));
        let errors = editor.errors();
        assert!(message(&errors[0]).starts_with(start), "{errors:?}");
        assert_eq!(errors[0]["range"]["start"]["line"], line_of(&text, line) - 1);
    }
}

fn the_outline_lists_both_languages() {
    let (mut editor, _) = Editor::open(BST_MAP);
    let outline = editor.ask("documentSymbol", Value::Null);
    let entry = |symbol: &Value| {
        let children = symbol["children"].as_array().map_or(0, Vec::len);
        format!(
            "{} {} {children}",
            symbol["detail"].as_str().unwrap(),
            symbol["name"].as_str().unwrap()
        )
    };
    let entries: Vec<String> = outline.as_array().unwrap().iter().map(entry).collect();
    assert_eq!(
        entries[..4],
        ["struct tree 4", "typedef treebox 0", "datatype tree 2", "function ins 0"]
    );
    for wanted in ["predicate tree_rep 0", "lemma find_del 0", "spec map_delete 0"] {
        assert!(entries.iter().any(|entry| entry == wanted), "{wanted}");
    }
    assert_eq!(entries.last().unwrap(), "C function move 0");
}

fn half_typed_files_are_survived() {
    let (mut editor, _) = Editor::open(BST);
    let (mut random, characters) = (fastrand::Rng::with_seed(7), Vec::from_iter(BST.chars()));
    for round in 0..60 {
        let start = random.usize(..characters.len());
        let end = if round % 2 == 0 {
            characters.len()
        } else {
            characters.len().min(start + random.usize(..30))
        };
        let stray = ["", "{", "/*@", "\"", "↦", "\0", "\\", "(", "#if"][random.usize(..9)];
        let [head, tail] = [&characters[..start], &characters[end..]].map(String::from_iter);
        for error in editor.retype(&format!("{head}{stray}{tail}")) {
            assert!(!message(&error).contains("internal error"), "{}", editor.text);
        }
        let position = json!({ "line": random.u32(..110), "character": random.u32(..60) });
        for what in ["hover", "definition", "documentSymbol"] {
            editor.ask(what, position.clone());
        }
    }
    assert!(editor.retype(BST).is_empty());
}

fn misuse_gets_an_error() {
    let mut early = Editor::start();
    assert_eq!(early.request("shutdown", Value::Null)["error"]["code"], -32002);
    assert_eq!(early.status(), Some(1));

    let (mut editor, _) = Editor::open(IDENTITY);
    assert_eq!(editor.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!([1]))["error"]["code"], -32602);
    editor.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert_eq!(editor.retype(WRONG).len(), 1);
    editor.server.stdin.as_ref().unwrap().write_all(b"no header\n").unwrap();
    assert_eq!(editor.status(), Some(2));
}
