"""The real GraphRAG, in an environment of its own, indexes and answers from our table as docs/graphrag.md says."""

import json
import re
from itertools import combinations

import pandas as pd
import pytest
import yaml

from tests.data import ROOT

from .language_model import DIMENSIONS, language_model
from .test_versions import UV, call, fresh  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.versions]

PAGE = (ROOT / "docs" / "graphrag.md").read_text("utf-8")
BEFORE, AFTER = (yaml.safe_load(text)["workflows"] for text in re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL))
TEAMS = [[f"{team}-{seat}" for seat in range(size)] for team, size in zip("ABCDE", [14, 7, 7, 6, 6], strict=True)]


class Project:
    def __init__(self, call, python, root, model):  # noqa: F811
        self.call, self.python, self.root, self.model = call, python, root, model
        (root / "input").mkdir(parents=True)

    def write(self, name, pairs):
        (self.root / "input" / f"{name}.txt").write_text(" ".join(f"{a} meets {b}." for a, b in pairs))

    def graphrag(self, *arguments, workflows=None):
        """Run its command, and return what the language model was asked."""
        served = {
            "model_provider": "openai",
            "api_key": "none",
            "api_base": f"http://127.0.0.1:{self.model.server_port}",
        }
        settings = {
            "completion_models": {"default_completion_model": {**served, "model": "gpt-4.1"}},
            "embedding_models": {"default_embedding_model": {**served, "model": "text-embedding-3-small"}},
            "vector_store": {"vector_size": DIMENSIONS},
            "chunking": {"size": 5000},
            "extract_graph": {"max_gleanings": 0},
            "concurrent_requests": 4,
            "workflows": workflows,
        }
        (self.root / "settings.yaml").write_text(yaml.safe_dump(settings))
        # LiteLLM ships the tokenizers and the prices, which would otherwise be downloaded.
        [tokenizers] = self.python.parents[1].glob("lib/*/site-packages/litellm/litellm_core_utils/tokenizers")
        offline = {"TIKTOKEN_CACHE_DIR": str(tokenizers), "LITELLM_LOCAL_MODEL_COST_MAP": "True"}
        self.model.asked.clear()
        self.printed = self.call(self.python, "-m", "graphrag", *arguments, cwd=self.root, **offline)
        return self.model.asked

    def index(self, workflows):
        return self.graphrag("index", "--skip-validation", workflows=workflows)

    def table(self, name):
        return pd.read_parquet(self.root / "output" / f"{name}.parquet")

    def summaries(self):
        """Return what the stand-in must write for each community: the titles of its entities."""
        titles = self.table("entities").set_index("id")["title"]
        members = self.table("communities").set_index("community")["entity_ids"]
        return {number: f"[{' '.join(sorted(titles[ids]))}]" for number, ids in members.items()}

    def reports(self):
        return self.table("community_reports").set_index("community")["summary"].to_dict()


@pytest.fixture
def project(call, fresh, tmp_path):  # noqa: F811
    call(*UV, "install", "--python", fresh, "graphrag==3.3.*")
    with language_model() as model:
        yield Project(call, fresh, tmp_path / "project", model)


def test_graphrag_reports_on_our_communities_and_answers_from_them(project, cli):
    output = project.root / "output"
    for team in TEAMS:
        project.write(team[0], combinations(team + ["BOTH"] * (team in TEAMS[1:3]), 2))
    project.index(BEFORE)
    cli("graphrag", output)
    ours, table = (output / "communities.parquet").read_bytes(), project.table("communities")
    assert table["level"].nunique() > 1
    assert table.explode("entity_ids").duplicated(["level", "entity_ids"]).any()

    project.index(AFTER)
    assert (output / "communities.parquet").read_bytes() == ours
    summaries = project.summaries()
    assert project.reports() == summaries

    asked = project.graphrag("query", "--method", "global", "--community-level", "9", "Who is there?")
    assert "The answer." in project.printed
    assert all(any(summary in prompt for _, prompt in asked) for summary in summaries.values())
    [(_, prompt)] = project.graphrag("query", "--method", "local", "Who is there?")
    assert "The answer." in project.printed
    assert any(summary in prompt for summary in summaries.values())

    project.write("later", [("NEW", name) for name in TEAMS[-1]])
    project.index(BEFORE)
    changes = json.loads(cli("graphrag", output, "--json").stdout)
    asked = project.index(AFTER)
    summaries = project.summaries()
    assert project.reports() == summaries
    assert changes["need_summary"] == sorted(number for number, text in summaries.items() if "NEW" in text) != []
    assert [kind for kind, _ in asked] == ["report"] * len(changes["need_summary"])
