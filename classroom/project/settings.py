"""oTree's settings. The kit writes plan.json and password.txt beside this file."""

from pathlib import Path

SESSION_CONFIGS = [
    {"name": "game", "display_name": "The game", "app_sequence": ["game"]},
]
SESSION_CONFIG_DEFAULTS = {
    "num_demo_participants": 2,
    "participation_fee": 0,
    "real_world_currency_per_point": 1,
}
ROOMS = [{"name": "class", "display_name": "The class"}]  # one address for all the students

LANGUAGE_CODE = "en"
POINTS_DECIMAL_PLACES = 4  # oTree would round the payoffs to whole points

ADMIN_USERNAME = "admin"
ADMIN_PASSWORD = SECRET_KEY = Path("password.txt").read_text(encoding="utf-8")
