"""The best of several candidates, such as the cheapest pipe that will do."""
