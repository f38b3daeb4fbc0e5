"""What happens in the years after one disturbance?"""
