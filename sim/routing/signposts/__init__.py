"""The best journeys of the papers' passenger on a punctual day, in a few bits for each departure.

Whatever a passenger may do next is a sign: board this train, or get off at this stop and go that
way. The signs of one place, or of one train, stand in order of time. Each is marked for the
destinations to which no later sign is better. So a choice is the first marked sign, and what a
journey costs need not be kept.
"""
