"""Drives the Odoo that `.ci/start-odoo` has started, with the requests of its own web pages."""

import json
import os
import re
from pathlib import Path

import pytest
import requests

IMPORT_OPTIONS = {"has_headers": True, "advanced": True, "quoting": '"', "separator": ""}


class Odoo:
    def __init__(self):
        folder = os.environ.get("PPPLUGIN_ODOO")
        if not folder:
            pytest.skip("no Odoo is running; .ci/start-odoo starts one, and PPPLUGIN_ODOO names it")
        self._url = Path(folder, "url").read_text().strip()
        self._session = requests.Session()
        self._session.trust_env = False
        self._json("/web/session/authenticate", db="erp", login="admin", password="admin")
        page = self._session.get(f"{self._url}/odoo", timeout=300).text
        self._token = re.search(r'csrf_token: "(\w+)"', page)[1]

    def call(self, model, method, *args, **kwargs):
        return self._json(
            "/web/dataset/call_kw", model=model, method=method, args=args, kwargs=kwargs
        )

    def create(self, model, **values):
        return self.call(model, "create", values)

    def find(self, model, domain, *fields):
        """The records in the model's own order, archived ones too."""
        return self.call(model, "search_read", domain, fields, context={"active_test": False})

    def export(self, model, domain, paths, file, for_update=True):
        """Press Export. `for_update` is the box "I want to update data"."""
        paths = ["id", *paths] if for_update else paths
        fields = [self._field(model, path) for path in paths]
        data = {"model": model, "domain": domain, "fields": fields, "ids": False, "groupby": []}
        data |= {"import_compat": for_update, "context": {}}
        file.write_bytes(
            self._form(f"/web/export/{file.suffix[1:]}", data=json.dumps(data)).content
        )
        return file

    def load(self, model, file):
        """Upload a file and press Import. Return the headers that Odoo has matched to no field."""
        wizard = self.create("base_import.import", res_model=model)
        self._form("/base_import/set_file", {"ufile": (file.name, file.read_bytes())}, id=wizard)
        preview = self.call("base_import.import", "parse_preview", [wizard], IMPORT_OPTIONS)
        assert not preview.get("error")
        headers, matches = preview["headers"], preview["matches"]
        fields = ["/".join(matches.get(str(at), [])) or False for at in range(len(headers))]
        arguments = [wizard], fields, [each.lower() for each in headers], preview["options"]
        assert self.call("base_import.import", "execute_import", *arguments)["messages"] == []
        return [header for header, field in zip(headers, fields, strict=True) if not field]

    def _field(self, model, path):
        labels = []
        for name in path.split("/"):
            about = self.call(model, "fields_get", [name], ["string", "type", "relation"])[name]
            labels.append("External ID" if name == "id" else about["string"])
            model = about.get("relation")
        return {"name": path, "label": "/".join(labels), "type": about["type"]}

    def _json(self, path, **params):
        request = {"jsonrpc": "2.0", "method": "call", "params": params}
        answer = self._session.post(self._url + path, json=request, timeout=300).json()
        assert "error" not in answer, answer["error"]["data"]["message"]
        return answer.get("result")

    def _form(self, path, files=None, **fields):
        fields["csrf_token"] = self._token
        answer = self._session.post(self._url + path, fields, files=files, timeout=300)
        answer.raise_for_status()
        return answer
