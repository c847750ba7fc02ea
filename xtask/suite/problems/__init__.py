"""Jobs from other fields. They need libraries that the quick check does without."""
