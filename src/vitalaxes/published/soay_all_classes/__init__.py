"""All 26 rates of the Soay sheep (Hindle 2017, chapter 5), whose counts are not public."""
