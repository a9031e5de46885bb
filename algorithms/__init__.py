"""The QGIS side: parameters, reading, writing, reports, and one short file per algorithm."""
