import dataclasses

import pyModeS
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decode import TargetState, decode_frame, encode_frame
from decode.bds62.layouts import LAYOUTS, READINGS
from decode.explain import explain
from decode.frame import squitter
from decode.message import TARGET_KEYS

BODIES = st.integers(0, 2**49 - 1)


def frame_of(subtype, body):
    return squitter(0x123456, 29 << 51 | subtype << 49 | body)


def from_bits(*fields):
    return squitter(0x123456, int("".join(fields).replace(" ", ""), 2))


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (
            "8DA05629EA21485CBF3F8CADAEEB",
            {
                "selected_altitude_ft": 16992,
                "baro_setting_hpa": 1012.8,
                "selected_heading_deg": 66.796875,
                "autopilot": True,
                "vnav": True,
                "lnav": True,
                "approach": False,
            },
        ),
        (
            "8DA08F94EA1B785E8F3C088AB467",
            {
                "selected_altitude_ft": 14016,
                "autopilot": None,
                "lnav": None,
                "tcas_operational": True,
            },
        ),
        (
            "8DAB3D17EA486860015F4870B796",
            {
                "baro_setting_hpa": 1013.6,
                "selected_heading_deg": None,
                "heading_type": None,
                "altitude_hold": True,
            },
        ),
        (
            "8DA97753EA2D0858015C003EE5DE",
            {"selected_altitude_ft": 23008, "tcas_operational": False, "emergency": None},
        ),
        (
            "8D7C6A57E9980CAD11381057C5E7",
            {
                "layout": "do260a",
                "selected_altitude_ft": 1500,
                "altitude_source": "fms",
                "selected_heading_deg": 209,
                "baro_setting_hpa": None,
                "autopilot": None,
                "tcas_operational": False,
            },
        ),
        (
            "8D7C146EE9481400093810143BD1",
            {
                "selected_altitude_ft": 3000,
                "altitude_source": "holding",
                "selected_heading_deg": None,
            },
        ),
        (
            "8DA362A2E888B427D0F810288408",
            {"selected_altitude_ft": 35000, "altitude_source": "mcp", "selected_heading_deg": 125},
        ),
        (
            "8D7C3FCAE8000036413800303275",
            {"selected_altitude_ft": None, "selected_heading_deg": 356, "tcas_operational": True},
        ),
    ],
)
def test_real_frames(frame, expected):
    assert expected.items() <= decode_frame(frame).to_record().items()


def test_the_2009_proposal_bit_by_bit():
    frame = from_bits(
        "11101 00 1 1",
        f"{750:011b}",
        "1 1001",
        "1 1",
        f"{275:09b}",
        "1010 1 11",
        "1",
        f"{52:07b}",
        "01 011",
    )
    message = decode_frame(frame, layout="proposal-2009")
    expected = TargetState(
        layout="proposal-2009",
        altitude_source="fms",
        selected_altitude_ft=24_000,
        autopilot=True,
        vnav=False,
        altitude_hold=False,
        approach=True,
        heading_type="course",
        selected_heading_deg=275,
        nac_p=10,
        nic_baro=1,
        sil=3,
        baro_setting_hpa=1008,
        tcas_operational=True,
        tcas_ra_active=True,
        emergency="minfuel",
    )
    assert dataclasses.asdict(expected).items() <= message.to_record().items()
    assert encode_frame("123456", expected) == frame.hex().upper()
    assert explain(bytes.fromhex(message.hex), "proposal-2009").notes == [
        "Altitude source (bit 8): FMS altitude without VNAV engaged"
    ]


@settings(max_examples=1000)
@given(BODIES)
def test_do260b_agrees_with_pymodes(body):
    ours, theirs = decode_frame(frame_of(1, body)), pyModeS.decode(frame_of(1, body).hex())
    names = {
        "selected_altitude_ft": "selected_altitude",
        "baro_setting_hpa": "baro_pressure_setting",
        "selected_heading_deg": "selected_heading",
        "vnav": "vnav_mode",
        "altitude_hold": "altitude_hold_mode",
        "approach": "approach_mode",
        "lnav": "lnav_mode",
    } | {same: same for same in ("autopilot", "tcas_operational", "nac_p", "nic_baro", "sil")}
    assert {k: getattr(ours, k) for k in names} == pytest.approx(
        {k: theirs[name] for k, name in names.items()}
    )
    assert (
        ours.altitude_source
        == {"N/A": None, "FMS": "fms", "MCP/FCU": "mcp"}[theirs["selected_altitude_source"]]
    )
    assert ours.sil_supplement == body >> 48


@pytest.mark.parametrize("name", LAYOUTS)
@settings(max_examples=500)
@given(body=BODIES)
def test_every_layout_survives_encode_then_decode(name, body):
    state = TargetState(
        **{key: field.value(29 << 51 | body) for key, field in LAYOUTS[name].by_key.items()},
        layout=name,
    )
    again = decode_frame(
        encode_frame("abcdef", state), layout=name if name in READINGS else "standard"
    )
    assert {key: getattr(again, key) for key in TARGET_KEYS} == dataclasses.asdict(state)


@pytest.mark.parametrize("layout", LAYOUTS.values())
def test_an_explanation_covers_every_bit_once(layout):
    reading = layout.name if layout.name in READINGS else "standard"
    rows = explain(frame_of(layout.subtype, 0), reading).target_state
    assert [bit for row in rows for bit in range(row.first, row.last + 1)] == list(range(1, 57))


@pytest.mark.parametrize(
    "frame", [frame_of(2, 12345), frame_of(3, 0), frame_of(0, 3 << 47 | 1 << 45)]
)
def test_reserved_subtypes_and_the_compatibility_flag_give_no_fields(frame):
    message = decode_frame(frame)
    assert message.tc == 29
    assert {getattr(message, key) for key in TARGET_KEYS} == {None}
    assert len(explain(bytes.fromhex(message.hex), "standard").notes) == 1


def test_values_out_of_range_are_unknown_and_noted():
    message = decode_frame(
        from_bits("11101 00 01 0 0 00 00", f"{1011:010b}", "01", f"{360:09b}", "0" * 20)
    )
    assert (message.selected_altitude_ft, message.selected_heading_deg) == (None, None)
    assert all(
        "out of range" in note for note in explain(bytes.fromhex(message.hex), "standard").notes
    )
    assert len(explain(bytes.fromhex(message.hex), "standard").notes) == 2


@pytest.mark.parametrize(
    "state",
    [
        TargetState(selected_altitude_ft=70_000),
        TargetState(baro_setting_hpa=700),
        TargetState(altitude_source="holding"),
        TargetState(layout="do260c"),
    ],
)
def test_what_a_layout_cannot_carry_is_refused(state):
    with pytest.raises(ValueError, match="do260"):
        encode_frame("abcdef", state)
