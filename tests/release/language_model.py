"""A stand-in for a language model, which speaks OpenAI's protocol on a local port and keeps what it was asked."""

import hashlib
import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

DIMENSIONS = 16


def extracted(prompt):
    """Read each sentence `A meets B.` as a relationship."""
    pairs = re.findall(r"(\S+) meets (\S+)\.", prompt)
    records = [f'("entity"<|>{name}<|>PERSON<|>Is called {name})' for name in sorted({*sum(pairs, ())})]
    records += [f'("relationship"<|>{a}<|>{b}<|>{a} knows {b}<|>1)' for a, b in pairs]
    return "##".join(records) + "<|COMPLETE|>"


def report(prompt):
    """Name the entities that a community's prompt holds."""
    names = " ".join(sorted(set(re.findall(r"Is called ([\w-]+)", prompt))))
    return json.dumps(
        {"title": "Group", "summary": f"[{names}]", "findings": [], "rating": 5, "rating_explanation": ""}
    )


def answer(request):
    """Return the kind of a request, its prompt, and the answer."""
    prompt = "\n".join(message["content"] for message in request["messages"])
    if request.get("stream"):
        return "question", prompt, "The answer."
    if " meets " in prompt:
        return "extraction", prompt, extracted(prompt)
    if "rating_explanation" in prompt:
        return "report", prompt, report(prompt)
    return "other", prompt, json.dumps({"points": [{"description": "A point.", "score": 50}]})


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        reply = {"id": "0", "created": 0, "model": request["model"], "usage": {"prompt_tokens": 1, "total_tokens": 1}}
        if "input" in request:
            vectors = [[byte / 255 for byte in hashlib.sha256(text.encode()).digest()] for text in request["input"]]
            data = [{"object": "embedding", "index": i, "embedding": v[:DIMENSIONS]} for i, v in enumerate(vectors)]
            return self.send(json.dumps({**reply, "object": "list", "data": data}))
        kind, prompt, text = answer(request)
        self.server.asked.append((kind, prompt))
        message, choice = {"role": "assistant", "content": text}, {"index": 0, "finish_reason": "stop"}
        reply["usage"]["completion_tokens"] = 0
        if request.get("stream"):
            chunk = json.dumps({**reply, "object": "chat.completion.chunk", "choices": [{**choice, "delta": message}]})
            return self.send(f"data: {chunk}\n\ndata: [DONE]\n\n", "text/event-stream")
        self.send(json.dumps({**reply, "object": "chat.completion", "choices": [{**choice, "message": message}]}))

    def send(self, text, kind="application/json"):
        self.send_response(200)
        self.send_header("Content-Type", kind)
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *details):
        pass


@contextmanager
def language_model():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
