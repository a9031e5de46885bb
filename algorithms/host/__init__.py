"""QGIS as the host: its versions, its log and progress, and its layers."""
