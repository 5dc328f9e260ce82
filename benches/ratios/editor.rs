//! Just enough of an editor to time the language server.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    pub fn start(mut command: Command) -> Editor {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Editor { server, replies, version: 0 };
        let params = json!({ "capabilities": {} });
        editor.exchange(Request::new(1.into(), "initialize".into(), params).into());
        editor
    }

    /// Gives the document this text, and waits for its errors.
    pub fn errors_in(&mut self, text: &str) -> Vec<Value> {
        self.version += 1;
        let mut document = json!({ "uri": "file:///bst_map.wand", "version": self.version });
        let (method, params) = if self.version == 1 {
            (document["languageId"], document["text"]) = ("c".into(), text.into());
            ("didOpen", json!({ "textDocument": document }))
        } else {
            ("didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }))
        };
        let news =
            self.exchange(Notification::new(format!("textDocument/{method}"), params).into());
        news["params"]["diagnostics"].as_array().expect("the server sends errors").clone()
    }

    fn exchange(&mut self, message: Message) -> Value {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        json!(Message::read(&mut self.replies).unwrap())
    }
}

impl Drop for Editor {
    /// Waiting closes the server's input, which ends it.
    fn drop(&mut self) {
        self.server.wait().unwrap();
    }
}
