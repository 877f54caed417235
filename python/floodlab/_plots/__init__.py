"""Figures. These modules import matplotlib, so they are imported only when one is drawn."""
