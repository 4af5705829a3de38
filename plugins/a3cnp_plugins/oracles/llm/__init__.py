"""Language models as judges, through the OpenAI chat completions protocol.

`prompt` words a question and `reading` reads the reply. `client` sends one request, and `faults`
says what a failure means. `spending` keeps the account, and `asking` ties them to the desk.
"""

from a3cnp_plugins.oracles.llm.plugin import LanguageModel

__all__ = ["LanguageModel"]
