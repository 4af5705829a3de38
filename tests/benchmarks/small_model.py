"""Runs examples/dedupe/llm.toml against a small real model, behind a server on loopback.

    python -m tests.benchmarks.small_model google/flan-t5-small google/flan-t5-base

It needs the extras `llm` and `embeddings`. The server ignores the schema, as many do, so the
verdicts are read from whatever the model writes.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from a3cnp import tables
from tests.plugins.oracles.llm.server import completion, serving
from tests.plugins.oracles.trees import read_table
from tests.support import printed

EXAMPLE = Path(__file__).parents[2] / "examples" / "dedupe"


def responder(name, replies):
    from transformers import AutoModelForSeq2SeqLM, AutoTokenizer

    tokenizer = AutoTokenizer.from_pretrained(name)
    model = AutoModelForSeq2SeqLM.from_pretrained(name)

    def respond(request):
        prompt = "\n\n".join(message["content"] for message in request.body["messages"])
        sent = tokenizer(prompt, return_tensors="pt")
        [written] = model.generate(**sent, max_new_tokens=request.body["max_tokens"])
        text = tokenizer.decode(written, skip_special_tokens=True)
        replies[text] += 1
        usage = {"prompt_tokens": sent.input_ids.shape[1], "completion_tokens": len(written)}
        ended = written[-1] == tokenizer.eos_token_id
        return completion(text, usage, "stop" if ended else "length", model=name)

    return respond


def main(names):
    truth = tables.read_truth(EXAMPLE / "truth.csv")
    for name in names:
        replies = Counter()
        with serving(responder(name, replies)) as server, tempfile.TemporaryDirectory() as out:
            oracle = {"base_url": server.url, "model": name, "in_flight": 1}
            settings = [f"--set=oracle.{key}={value}" for key, value in oracle.items()]
            result = printed("run", EXAMPLE / "llm.toml", *settings, "--out", out)
            rows = read_table(Path(out) / "answers.csv")
        said = Counter(
            ("same" if truth[row["left"]] == truth[row["right"]] else "different", row["answer"])
            for row in rows
        )
        print(name, result["status"], result["answers"], "answers", result["scores"])
        print("  replies:", replies.most_common(5))
        print("  truth and verdict:", dict(said))


if __name__ == "__main__":
    main(sys.argv[1:])
