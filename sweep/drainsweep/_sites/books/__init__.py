"""Reads workbooks as a spreadsheet shows them.

The libraries that read all of these formats give no number formats, and hold a sheet as a full
rectangle, which one stray cell makes enormous. So each format's cells are streamed here.
"""
