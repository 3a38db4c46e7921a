"""The compiled inner loops of route building. They know arrays only."""
