"""Tell the station's owner: on a phone through Apprise, and through an MQTT broker."""
