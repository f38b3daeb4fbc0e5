"""Fit vital rates jointly in Stan, and judge the fit."""
