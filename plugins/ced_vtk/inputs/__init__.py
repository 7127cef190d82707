"""From a path or an object to members, their times, and each step's field as VTK data.

`catalog` finds the members without reading a field, and `loading` turns them into diagrams. Each
family of formats has one adapter, which `formats` chooses. All of them decide on evidence, record
it in the `Survey`, and refuse what they cannot tell by naming the option that settles it.
"""
