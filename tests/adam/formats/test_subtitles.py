from adam.formats.subtitles import as_webvtt

SUBRIP = """1
0:00:01,5 --> 00:00:02,000 X1:1 X2:2
{\\an8}<font color="red"><I>Café</I></font> & <script>
2
01:00:03,000 --> 01:00:04,000
1984
"""
WEBVTT = """WEBVTT

NOTE not said

intro
00:01.000 --> 00:02.000 align:left
<v Ann>Tom &amp; Jo
"""


def test_subrip_becomes_webvtt_and_its_text_stays_text(written):
    assert as_webvtt(written(SUBRIP.replace("\n", "\r\n").encode("cp1252")), "cp1252") == (
        "WEBVTT\n\n00:00:01.500 --> 00:00:02.000\n<i>Café</i> &amp; &lt;script&gt;\n\n"
        "01:00:03.000 --> 01:00:04.000\n1984\n"
    )


def test_webvtt_keeps_its_voices_and_places(written):
    assert as_webvtt(written(WEBVTT), "") == (
        "WEBVTT\n\n00:00:01.000 --> 00:00:02.000 align:left\n<v Ann>Tom &amp; Jo\n"
    )


def test_only_what_is_said_is_indexed(examine):
    assert (examine(SUBRIP).text, examine(WEBVTT).text) == ("Café & <script> 1984", "Tom & Jo")
