"""The HTML report, and the findings that it opens with."""

from vintagelab.pipelines.report.contents import findings
from vintagelab.pipelines.report.page import write_report

__all__ = ["findings", "write_report"]
