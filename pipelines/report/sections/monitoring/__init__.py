"""The sections that judge the lending: limits, alerts, effects and back-tests."""
