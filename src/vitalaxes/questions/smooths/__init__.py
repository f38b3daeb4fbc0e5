"""What shape does each smooth rate have?"""
