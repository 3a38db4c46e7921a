format_version: 1
name: town
credits:
- Made-up town (timetable)
demand: modelled
warnings:
- 'feed: 85.5% of the km are straight lines, as the shape is missing or misses the stops, on route ''M'', ''4'', ''3'', ''2'', ''07'' and 1 more.'
date: '2026-01-14'
window: 07:00-08:00
keep_restricted: true
