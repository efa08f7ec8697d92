"""Screening from skin conductance and pulse (Saidi, Mohammadian, Daneshkohan and Seyyedsalehi 2016)."""
