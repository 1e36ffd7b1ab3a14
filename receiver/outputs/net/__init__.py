"""Servers and clients, on one asyncio thread."""
