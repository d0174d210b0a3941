<project><formula>none</formula></project>
